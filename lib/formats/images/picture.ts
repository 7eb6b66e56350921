import { deflateSync } from 'node:zlib';
import { isRefusal } from '../../basics/errors.ts';
import { isJpeg, readJpeg, writeJpeg } from './jpeg.ts';
import { type Pixels, shrunk, unfitImage, upright } from './pixels.ts';
import { isPng, readPng } from './png.ts';

/** An image as a PDF holds it: upright, in RGB and compressed. */
export interface Picture {
  width: number;
  height: number;
  /** A JPEG, or else deflated. */
  colours: Buffer;
  isJpeg: boolean;
  /** All deflated. Where blending is not allowed, the stencil cuts the shape out of the picture on white. */
  transparency?: { alpha: Buffer; onWhite: Buffer; stencil: Buffer } | undefined;
}

/** Over 400 pixels to the inch in a signature of the usual size, and small enough to go into each file of a batch. */
const LONGEST_SIDE = 1000;
const OPAQUE = 255;
/** A pixel that is fainter than this is cut away by the stencil. */
const FAINT = 24;

/** Only the pixels are kept, so neither a damaged file nor a photograph's date and place gets into a signed document. */
export function readPicture(label: string, image: Uint8Array): Picture {
  const bytes = Buffer.from(image.buffer, image.byteOffset, image.byteLength);
  try {
    if (isPng(bytes)) return deflated(shrunk(readPng(bytes), LONGEST_SIDE));
    if (!isJpeg(bytes)) throw unfitImage('is neither a PNG nor a JPEG');
    const photograph = readJpeg(bytes);
    const pixels = upright(shrunk(photograph, LONGEST_SIDE), photograph.orientation);
    return { width: pixels.width, height: pixels.height, colours: writeJpeg(pixels), isJpeg: true };
  } catch (error) {
    // The decoders fail on a damaged file in any number of ways.
    throw unfitImage(`${label} ${isRefusal(error) ? error.message : 'is damaged or cut short'}.`);
  }
}

function deflated({ width, height, data }: Pixels): Picture {
  const colours = data.filter((_, at) => at % 4 < 3);
  const alpha = data.filter((_, at) => at % 4 === 3);
  const picture = { width, height, colours: deflateSync(colours), isJpeg: false };
  if (alpha.every((opacity) => opacity === OPAQUE)) return picture;

  const onWhite = colours.map((shade, at) =>
    Math.round(255 - ((255 - shade) * (alpha[Math.floor(at / 3)] ?? 0)) / OPAQUE),
  );
  const rowBytes = Math.ceil(width / 8);
  const stencil = Buffer.alloc(rowBytes * height);
  for (const [place, opacity] of alpha.entries()) {
    const x = place % width;
    const at = Math.floor(place / width) * rowBytes + (x >> 3);
    if (opacity < FAINT) stencil[at] = (stencil[at] ?? 0) | (0x80 >> (x % 8));
  }
  const transparency = { alpha: deflateSync(alpha), onWhite: deflateSync(onWhite), stencil: deflateSync(stencil) };
  return { ...picture, transparency };
}
