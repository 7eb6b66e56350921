import { Refusal } from '../../basics/errors.ts';

/** Four bytes for each, row by row from the top: red, green, blue and opacity. */
export interface Pixels {
  width: number;
  height: number;
  data: Uint8Array;
}

/** A telephone's photograph of a handwritten signature is within this. */
const MOST_MEGAPIXELS = 25;

/** The cause follows what the image is called. */
export function unfitImage(cause: string): Refusal {
  return new Refusal('invalid_parameter', cause);
}

/** Asked before anything is decoded, since a small file can state any size. */
export function checkSize(width: number, height: number): void {
  if (width * height === 0) throw new RangeError('the image is empty');
  if (width * height > MOST_MEGAPIXELS * 1e6)
    throw unfitImage(`has ${width} by ${height} pixels, and the limit is ${MOST_MEGAPIXELS} million`);
}

/** Makes each square of pixels one, with squares as small as bring both sides within `longest`. */
export function shrunk(source: Pixels, longest: number): Pixels {
  const factor = Math.ceil(Math.max(source.width, source.height) / longest);
  if (factor === 1) return source;
  const [width, height] = [Math.ceil(source.width / factor), Math.ceil(source.height / factor)];
  const data = new Uint8Array(width * height * 4);
  for (let place = 0; place < width * height; place++) {
    const [left, top] = [(place % width) * factor, Math.floor(place / width) * factor];
    let [red, green, blue, opacity, count] = [0, 0, 0, 0, 0];
    for (let y = top; y < Math.min(top + factor, source.height); y++) {
      for (let x = left; x < Math.min(left + factor, source.width); x++, count++) {
        const at = (y * source.width + x) * 4;
        // A colour counts as far as it can be seen.
        const weight = source.data[at + 3] ?? 0;
        red += weight * (source.data[at] ?? 0);
        green += weight * (source.data[at + 1] ?? 0);
        blue += weight * (source.data[at + 2] ?? 0);
        opacity += weight;
      }
    }
    data.set([red / opacity, green / opacity, blue / opacity, opacity / count].map(Math.round), place * 4);
  }
  return { width, height, data };
}

/** Undoes one of Exif's eight orientations, of which 1 is upright. */
export function upright(source: Pixels, orientation: number): Pixels {
  if (orientation < 2 || orientation > 8) return source;
  const isTurned = orientation >= 5;
  const isMirrored = [2, 3, 7, 8].includes(orientation);
  const isFlipped = [3, 4, 6, 7].includes(orientation);
  const [width, height] = isTurned ? [source.height, source.width] : [source.width, source.height];
  const data = new Uint8Array(source.data.length);
  for (let place = 0; place < width * height; place++) {
    const [across, down] = [place % width, Math.floor(place / width)];
    const [x, y] = isTurned ? [down, across] : [across, down];
    const at = ((isFlipped ? source.height - 1 - y : y) * source.width + (isMirrored ? source.width - 1 - x : x)) * 4;
    data.set(source.data.subarray(at, at + 4), place * 4);
  }
  return { width, height, data };
}
