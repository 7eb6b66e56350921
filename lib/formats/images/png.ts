import { inflateSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { checkSize, type Pixels } from './pixels.ts';

const SIGNATURE = '89504e470d0a1a0a';
/** The samples of a pixel, by colour type. */
const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
/** A chunk's length, type and checksum. */
const FRAME_BYTES = 12;

export const isPng = (bytes: Buffer) => bytes.toString('hex', 0, 8) === SIGNATURE;

export function readPng(bytes: Buffer): Pixels {
  const [width, height] = [bytes.readUInt32BE(16), bytes.readUInt32BE(20)];
  checkSize(width, height);
  const compressed: Buffer[] = [];
  let end = SIGNATURE.length / 2;
  for (let type = ''; type !== 'IEND'; ) {
    const length = bytes.readUInt32BE(end);
    type = bytes.toString('latin1', end + 4, end + 8);
    if (type === 'IDAT') compressed.push(bytes.subarray(end + 8, end + 8 + length));
    if (type === 'IHDR' && end > SIGNATURE.length / 2) throw new RangeError('it states a second size');
    end += length + FRAME_BYTES;
  }

  // pngjs would inflate any amount, and fill in what is missing. Interlacing adds a few bytes to a row.
  const rowBytes = 1 + Math.ceil((width * bytes.readUInt8(24) * (CHANNELS[bytes.readUInt8(25)] ?? 0)) / 8);
  const { length } = inflateSync(Buffer.concat(compressed), { maxOutputLength: (rowBytes + 8) * height });
  if (length < rowBytes * height) throw new RangeError('rows are missing');
  return PNG.sync.read(bytes.subarray(0, end));
}
