import jpeg from 'jpeg-js';
import { checkSize, type Pixels, unfitImage } from './pixels.ts';

const MARKER = { exif: 0xe1, adobe: 0xee, scan: 0xda, fill: 0xff };
/** Baseline, extended and progressive frames, and the kinds of frame that hardly any program reads. */
const USUAL_FRAMES = [0xc0, 0xc1, 0xc2];
const RARE_FRAMES = [0xc3, 0xc5, 0xc6, 0xc7, 0xc9, 0xca, 0xcb, 0xcd, 0xce, 0xcf];
const ORIENTATION_TAG = 0x0112;
const DECODER_MEGABYTES = 1024;
const QUALITY = 92;

export const isJpeg = (bytes: Buffer) => bytes.toString('hex', 0, 3) === 'ffd8ff';

export function readJpeg(bytes: Buffer): Pixels & { orientation: number } {
  let orientation = 1;
  let colorTransform: boolean | undefined;
  for (const { marker, data } of headerSegments(bytes)) {
    if (RARE_FRAMES.includes(marker) || (USUAL_FRAMES.includes(marker) && data[0] !== 8))
      throw unfitImage('is a lossless, arithmetic or 12-bit JPEG. Save it as a PNG or an ordinary JPEG');
    if (USUAL_FRAMES.includes(marker)) checkSize(data.readUInt16BE(3), data.readUInt16BE(1));
    if (marker === MARKER.exif && data.toString('latin1', 0, 4) === 'Exif')
      orientation = orientationIn(data.subarray(6));
    // Without this, the decoder takes plain RGB for YCbCr.
    if (marker === MARKER.adobe && data.toString('latin1', 0, 5) === 'Adobe') colorTransform = data[11] !== 0;
  }
  const limits = { tolerantDecoding: true, maxMemoryUsageInMB: DECODER_MEGABYTES };
  const { width, height, data } = jpeg.decode(bytes, { useTArray: true, colorTransform, ...limits });
  checkSize(width, height);
  return { width, height, data, orientation };
}

export const writeJpeg = (pixels: Pixels): Buffer => jpeg.encode(pixels, QUALITY).data;

function* headerSegments(bytes: Buffer) {
  for (let at = 2; bytes.readUInt8(at + 1) !== MARKER.scan; ) {
    const marker = bytes.readUInt8(at + 1);
    const end = marker === MARKER.fill ? at + 1 : at + 2 + bytes.readUInt16BE(at + 2);
    yield { marker, data: bytes.subarray(at + 4, end) };
    at = end;
  }
}

/** From the first directory of Exif's TIFF structure. Viewers show an image as it is if that cannot be read. */
function orientationIn(tiff: Buffer): number {
  function read(at: number, size: number): number {
    if (at + size > tiff.length) return 0;
    return tiff.toString('latin1', 0, 2) === 'II' ? tiff.readUIntLE(at, size) : tiff.readUIntBE(at, size);
  }
  const directory = read(4, 4);
  const entries = Array.from({ length: read(directory, 2) }, (_, place) => directory + 2 + place * 12);
  const entry = entries.find((at) => read(at, 2) === ORIENTATION_TAG);
  return entry === undefined ? 1 : read(entry + 8, 2);
}
