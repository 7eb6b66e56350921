import type { Source } from '../../pdf/reading/source.ts';
import { digestOfPieces, type Pieces, wholeOf } from '../model/content.ts';
import type { Claim } from '../model/found.ts';
import { DETACHED, Obstacle, type Problem, problem } from '../model/problems.ts';
import { type Header, hashCalled } from './header.ts';
import { base64, listOf, membersOf } from './json.ts';

const BY_URI = 'http://uri.etsi.org/19182/ObjectIdByURI';

interface Payload extends Pick<Claim, 'hashes' | 'contentMatches' | 'contentDigest' | 'originals'> {
  /** What follows the protected header in the signed bytes. */
  signed: Buffer;
  /** What an archive time stamp starts with. */
  archived(): Pieces;
  problems: Problem[];
}

/** `text` is the payload as the file has it. */
export function payloadOf(header: Header, text: string | undefined, detached: Source | undefined, hash: string) {
  const isEncoded = header.b64 !== false;
  const { mId = BY_URI, pars = [''], hashM, hashV } = membersOf(header.sigD);
  if (![BY_URI, `${BY_URI}Hash`].includes(mId as string) || listOf(pars).length !== 1) {
    throw new Obstacle('unsupported', 'it signs several documents, or refers to one in a way that is not supported');
  }
  if (header.sigD !== undefined && text) throw new Obstacle('malformed', 'it is detached, and yet has a payload');
  if (mId !== BY_URI) return byHash(hashCalled(hashM), base64(listOf(hashV)[0]), detached, isEncoded);
  if (text) return inSignedBytes(Buffer.from(text), isEncoded ? base64(text) : Buffer.from(text), hash, true);
  if (!detached) throw new Obstacle('content-missing', DETACHED);
  const content = wholeOf(detached);
  return inSignedBytes(isEncoded ? Buffer.from(content.toString('base64url')) : content, content, hash, false);
}

function inSignedBytes(signed: Buffer, content: Buffer, hash: string, isAttached: boolean): Payload {
  const contentDigest = digestOfPieces(hash, [content]);
  const originals = isAttached ? () => [content] : undefined;
  return { signed, archived: () => [signed], hashes: [], contentMatches: true, contentDigest, originals, problems: [] };
}

function byHash(hash: string, contentDigest: Buffer, detached: Source | undefined, isEncoded: boolean): Payload {
  function archived(): Pieces {
    if (!detached) throw new Obstacle('content-missing', DETACHED);
    return isEncoded ? inBase64Url(detached.pieces()) : detached.pieces();
  }
  return {
    signed: Buffer.alloc(0),
    archived,
    hashes: [hash],
    contentDigest,
    contentMatches: detached ? digestOfPieces(hash, archived()).equals(contentDigest) : null,
    problems: detached ? [] : [problem('content-missing', DETACHED)],
  };
}

function* inBase64Url(pieces: Iterable<Buffer>): Generator<string> {
  let rest = Buffer.alloc(0);
  for (const piece of pieces) {
    const bytes = Buffer.concat([rest, piece]);
    const end = bytes.length - (bytes.length % 3);
    yield bytes.toString('base64url', 0, end);
    rest = bytes.subarray(end);
  }
  yield rest.toString('base64url');
}
