import { type KeyObject, verify } from 'node:crypto';
import { Refusal } from '../../lib/basics/errors.ts';
import {
  type Digest,
  hashOf,
  type Listed,
  type SignedDigest,
  sortKeyOf,
} from '../../lib/records/audit/archive/format.ts';
import { withLowS } from '../../lib/records/audit/archive/low-s.ts';

/** The evidence does not hold. */
export const broken = (message: string) => new Refusal('conflict', message);

export function recordName(sk: string): string {
  const [time, id] = sk.split('#');
  return `record ${id} of ${time}`;
}

/** The digest on a file's first line, if the key signed exactly that. */
export function signedDigest(name: string, content: Buffer, key: KeyObject): Digest {
  const line = content.toString('utf8', 0, Math.max(0, content.indexOf('\n')));
  const { digest, signature } = (parsed(line) ?? {}) as Partial<SignedDigest>;
  if (!digest || typeof signature !== 'string') throw broken(`${name} was changed: its first line is not a digest.`);
  const bytes = Buffer.from(signature, 'base64');
  const isExact = line === JSON.stringify({ digest, signature: bytes.toString('base64') });
  if (!isExact || !verify('sha256', Buffer.from(JSON.stringify(digest)), key, bytes)) {
    throw broken(`${name} was changed or added, or is from another key: its digest's signature does not verify.`);
  }
  if (digest.format !== 1) throw broken(`${name} is from a newer release. Verify it with that one.`);
  if (digest.lowS && !withLowS(bytes).equals(bytes)) throw broken(`${name} was changed: its signature was rewritten.`);
  return digest;
}

/** The SHA-256 of a verified file with its signature's lower `s`, so that nobody without the key can change it. */
export function lastingHash(content: Buffer): string {
  const end = content.indexOf('\n');
  const { digest, signature }: SignedDigest = JSON.parse(content.toString('utf8', 0, end));
  const head = JSON.stringify({ digest, signature: withLowS(Buffer.from(signature, 'base64')).toString('base64') });
  return hashOf(Buffer.concat([Buffer.from(head), content.subarray(end)]));
}

/** Throws at the first line that is not the record which the digest lists there. */
export function checkRecords(name: string, content: Buffer, { records }: Digest): void {
  // Latin-1 keeps every byte as it is, also one that is not UTF-8.
  const texts = content.toString('latin1').split('\n').slice(1);
  const isEnded = texts.at(-1) === '';
  const lines = (isEnded ? texts.slice(0, -1) : texts).map((text) => Buffer.from(text, 'latin1'));
  const found = lines.map((line): Listed => [sortKeyOf(Object(parsed(line.toString()))), hashOf(line)]);
  for (let place = 0; place < Math.max(records.length, found.length); place++) {
    if (records[place]?.[1] === found[place]?.[1]) continue;
    throw broken(`${name}, line ${place + 2}: ${difference(records.slice(place), found.slice(place))}.`);
  }
  if (!isEnded) throw broken(`${name} was changed: its last line has no end.`);
}

/** Both lists start at the first place where they differ. */
function difference(listed: Listed[], found: Listed[]): string {
  const [[wantedKey = '', wantedHash] = [], [foundKey = '', foundHash] = []] = [listed[0], found[0]];
  const comesLater = found.some(([, hash]) => hash === wantedHash);
  const belongsLater = listed.some(([, hash]) => hash === foundHash);
  if (comesLater && belongsLater) return `${recordName(wantedKey)} was reordered`;
  if (!wantedHash || comesLater)
    return `${foundKey.startsWith('undefined') ? 'a line' : recordName(foundKey)} was added`;
  return `${recordName(wantedKey)} was ${!foundHash || belongsLater ? 'removed' : 'changed'}`;
}

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
