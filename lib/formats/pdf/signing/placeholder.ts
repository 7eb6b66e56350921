import type { HashName } from '../../../basics/algorithms/algorithms.ts';
import { Refusal } from '../../../basics/errors.ts';
import { badPdf } from '../reading/refusals.ts';
import { appended, type Source } from '../reading/source.ts';
import { dict, list, name, type Ref, serialize, type Value } from '../reading/values.ts';
import { digestOfRange, signaturesOf } from '../structure/signatures.ts';
import { readBack } from '../writing/read-back.ts';
import type { Update } from '../writing/update.ts';
import { type Revision, writeUpdate } from '../writing/write.ts';

export interface Reservation {
  hash: HashName;
  /** How many bytes of DER the signature's /Contents can hold. */
  reserve: number;
}

export interface Prepared {
  fieldName: string;
  /** Of the byte range: the whole new file but for the room for the signature. */
  digest: Buffer;
  /** The signed file. Nothing is parsed any more at this point, so no file can fail here. */
  embed(contents: Uint8Array): Source;
}

/** As wide as any byte range will be. */
const WIDEST_RANGE = list(['0', ...Array(3).fill('9'.repeat(12))].map((written) => ({ kind: 'number', written })));

/** Adds a signature dictionary that has room for its byte range and its contents. */
export function addPlaceholder(update: Update, reserve: number, entries: Record<string, Value | undefined>): Ref {
  const Contents = { kind: 'string', written: `<${'00'.repeat(reserve)}>`, isNeverEncrypted: true } as const;
  return update.add(dict({ Filter: name('Adobe.PPKLite'), ByteRange: WIDEST_RANGE, Contents, ...entries }));
}

/** Writes the update, reads it back, and hashes all but the room in the placeholder. */
export function seal(source: Source, update: Update, placeholder: Ref, fieldName: string, room: Reservation): Prepared {
  const earlier = signaturesOf(update.pdf).filter((signature) => signature.fieldName !== fieldName);
  const revision = writeUpdate(update);
  const byteRange = fillByteRange(revision, placeholder, source.length);

  const found = signaturesOf(readBack(update.pdf, revision));
  const own = found.findLast((signature) => signature.fieldName === fieldName);
  if (String(own?.byteRange) !== String(byteRange) || found.length !== earlier.length + 1)
    throw badPdf('the PDF cannot be signed without harm: its form would not show exactly one more signature');

  const digest = digestOfRange(appended(source, revision.tail), byteRange, room.hash);
  return { fieldName, digest, embed: embedder(source, revision.tail, byteRange[1] - source.length, room.reserve) };
}

function fillByteRange({ tail, objects }: Revision, placeholder: Ref, tailStart: number) {
  const object = objects.find(({ id }) => id === placeholder);
  if (!object) throw new Error('the signature was not written');
  const widest = serialize(WIDEST_RANGE);
  const rangeStart = tail.indexOf(widest, object.offset - tailStart);
  const gapStart = tail.indexOf('<', rangeStart);
  const gapEnd = tail.indexOf('>', gapStart) + 1;
  const byteRange: [0, number, number, number] = [0, tailStart + gapStart, tailStart + gapEnd, tail.length - gapEnd];
  const range = `[${byteRange.join(' ')}]`;
  tail.write(range.padEnd(widest.length), rangeStart);
  object.text = object.text.replace(widest, range);
  return byteRange;
}

/** A function of its own, so that a batch that waits for its approval holds no parsed document. */
function embedder(source: Source, tail: Buffer, gapStart: number, reserve: number): Prepared['embed'] {
  return (contents) => {
    if (contents.length > reserve)
      throw new Refusal('internal', `the signature takes ${contents.length} bytes, and ${reserve} were reserved`);
    const filled = Buffer.from(tail);
    filled.write(Buffer.from(contents).toString('hex').toUpperCase(), gapStart + 1);
    return appended(source, filled);
  };
}
