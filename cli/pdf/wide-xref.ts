import { deflateSync, inflateSync } from 'node:zlib';

const WIDE_ROW = /\/W\s*\[\s*1\s+8\s+2\s*\]/;
const WIDE_ROW_BYTES = 11;
const LENGTH = /\/Length\s+(\d+)/;
const MAX_TABLE_BYTES = 64 * 1024 * 1024;

/**
 * pyHanko writes cross-reference streams with 8-byte offsets, and LibPDF takes more than 6 for damage. This gives a
 * copy for the parser alone, with 4-byte offsets and every object where it was. What gets signed is the original.
 */
export function withNarrowXrefStreams(file: Buffer): Uint8Array {
  const copy = Buffer.from(file);
  for (let at = file.indexOf('/XRef'); at >= 0; at = file.indexOf('/XRef', at + 1)) {
    const start = file.lastIndexOf('obj', at);
    const end = file.indexOf('endstream', at);
    if (start < 0 || end < 0) break;
    const object = file.subarray(start, end + 'endstream'.length);
    const narrow = narrowed(object);
    if (narrow && narrow.length <= object.length) copy.fill(' ', start, start + object.length).set(narrow, start);
  }
  return new Uint8Array(copy);
}

function narrowed(object: Buffer): Buffer | undefined {
  const [head = ''] = /^.*?stream\r?\n/s.exec(object.toString('latin1')) ?? [];
  if (!WIDE_ROW.test(head) || !head.includes('/FlateDecode') || head.includes('/DecodeParms')) return undefined;
  const stream = object.subarray(head.length, head.length + Number(LENGTH.exec(head)?.[1]));
  const rows = inflateSync(stream, { maxOutputLength: MAX_TABLE_BYTES });
  const isHighByteOfOffset = (index: number) => index % WIDE_ROW_BYTES >= 1 && index % WIDE_ROW_BYTES <= 4;
  const data = deflateSync(
    rows.filter((_, index) => !isHighByteOfOffset(index)),
    { level: 9 },
  );
  const narrowHead = head.replace(WIDE_ROW, '/W[1 4 2]').replace(LENGTH, `/Length ${data.length}`);
  return Buffer.concat([Buffer.from(narrowHead, 'latin1'), data, Buffer.from('\nendstream')]);
}
