import { inflateSync } from 'node:zlib';
import fc from 'fast-check';
import jpeg from 'jpeg-js';
import { describe, expect, it } from 'vitest';
import { readPicture } from '../../lib/formats/images/picture.ts';
import { otherJpegs, sampleJpeg, samplePng, transparentPng } from '../tools/sample-images.ts';
import { conforming } from '../tools/sample-standards.ts';
import { withSignature } from './engine.ts';
import { kinds } from './kinds.ts';
import { drawingIn, showing } from './showing.ts';

const read = (bytes: Uint8Array) => readPicture('The image', bytes);
const [RED, BLUE, BLACK, WHITE] = ['ff0000', '0000ff', '000000', 'ffffff'];
const PLTE = [255, 0, 0, 0, 0, 255];

/** The colours of the upper left, upper right, lower left and lower right corners, each rounded to the purest. */
function cornersOf(bytes: Uint8Array) {
  const { width, height, colours, isJpeg } = read(bytes);
  const data = isJpeg ? jpeg.decode(colours, { formatAsRGBA: false }).data : inflateSync(colours);
  const pure = data.map((shade) => (shade > 245 ? 255 : shade < 10 ? 0 : shade));
  const places = [0, width - 1, (height - 1) * width, height * width - 1];
  return places.map((place) => Buffer.from(pure).toString('hex', place * 3, place * 3 + 3));
}

describe.each([false, true])('a PNG (interlaced: %s)', (interlaced) => {
  it.each([
    ['grey of 1 bit', [0], [1], { colourType: 0, depth: 1 }, BLACK, WHITE],
    ['grey of 16 bits', [0], [65535], { colourType: 0, depth: 16 }, BLACK, WHITE],
    ['RGB', [255, 0, 0], [0, 0, 255], { colourType: 2 }, RED, BLUE],
    ['RGB of 16 bits', [65535, 0, 0], [0, 0, 65535], { colourType: 2, depth: 16 }, RED, BLUE],
    ['a palette of 2 bits', [0], [1], { colourType: 3, depth: 2, chunks: { PLTE } }, RED, BLUE],
  ])('keeps its colours in %s', (_, left, right, options, first, second) => {
    const png = samplePng(left, right, { ...options, interlaced, width: 13, height: 9 });
    expect(cornersOf(png)).toEqual([first, second, first, second]);
    expect(read(png).transparency).toBeUndefined();
  });

  it.each([
    ['RGBA', [255, 0, 0, 255], [0, 0, 255, 0], { colourType: 6 }],
    ['grey and alpha of 16 bits', [0, 65535], [0, 0], { colourType: 4, depth: 16 }],
    ['a palette', [0], [1], { colourType: 3, chunks: { PLTE, tRNS: [255, 0] } }],
    ['one colour that is left out', [0], [7], { colourType: 0, chunks: { tRNS: [0, 7] } }],
  ])('keeps its transparency in %s', (_, left, right, options) => {
    const { alpha, stencil } = read(samplePng(left, right, { ...options, interlaced })).transparency;
    expect(inflateSync(alpha).toString('hex')).toBe(`${'ff'.repeat(8)}${'00'.repeat(8)}`.repeat(8));
    expect(inflateSync(stencil).toString('hex')).toBe('00ff'.repeat(8));
  });
});

it.each(Object.entries(otherJpegs))('a %s JPEG keeps its colours', (_, bytes) => {
  expect(cornersOf(bytes)).toEqual([RED, BLUE, RED, BLUE]);
});

it.each([0, 1, 3, 2, 0, 1, 3, 2].map((corner, place) => [place + 1, corner]))(
  'a JPEG with orientation %i is turned upright, and loses its Exif data',
  (orientation, corner) => {
    const { width, colours } = read(sampleJpeg(orientation));
    expect([width, cornersOf(sampleJpeg(orientation)).indexOf(BLACK)]).toEqual([orientation < 5 ? 32 : 16, corner]);
    expect(colours.includes('Exif')).toBe(false);
  },
);

it('a large image is made smaller, and bytes after its end do no harm', () => {
  const png = Buffer.concat([
    samplePng([255, 0, 0], [0, 0, 255], { colourType: 2, width: 2400, height: 6 }),
    Buffer.from('\r\n'),
  ]);
  expect([read(png).width, read(png).height, cornersOf(png)]).toEqual([800, 2, [RED, BLUE, RED, BLUE]]);
});

it('a transparent image is blended with the page, but cut out in PDF/A', async () => {
  const appearance = await showing({ image: transparentPng });
  const masks = [kinds['a table'], conforming('A-1b')].map((file) => {
    const { pdf, objects } = drawingIn(withSignature(file, { appearance }));
    return ['SMask', 'Mask'].filter((key) => pdf.get(pdf.dict(objects, 'Picture'), key));
  });
  expect(masks).toEqual([['SMask'], ['Mask']]);
});

const withRows = (data: Buffer, more = {}) => samplePng([], [], { colourType: 0, data, ...more });

it.each([
  ['The image is neither a PNG nor a JPEG', Buffer.from('GIF89a')],
  ['The image is empty', Buffer.alloc(0)],
  ['The image is too large: the limit is 10 MB', Buffer.alloc(11 * 1024 * 1024)],
  [
    'has 60000 by 60000 pixels, and the limit is 25 million',
    withRows(Buffer.alloc(1), { width: 60_000, height: 60_000 }),
  ],
  ['is damaged or cut short', withRows(Buffer.alloc(1e6), { interlaced: true })],
  ['is damaged or cut short', withRows(Buffer.alloc(17))],
  ['is damaged or cut short', transparentPng.subarray(0, -20)],
  ['is damaged or cut short', sampleJpeg().subarray(0, -20)],
  ['arithmetic or 12-bit JPEG', Buffer.from(sampleJpeg().toString('hex').replace('ffc0', 'ffc9'), 'hex')],
  ['Cannot read missing.png: no such file', 'missing.png'],
  ['The image . is not a file', '.'],
  ['The image must be a Uint8Array or a path', 5],
])('an image is refused: %s', async (message, image) => {
  await expect(showing({ image })).rejects.toThrow(message);
});

it('an image with any bytes changed is read, or refused by name', () => {
  const samples = fc.constantFrom(transparentPng, sampleJpeg(6), ...Object.values(otherJpegs));
  const changes = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.property(samples, changes, (sample, edits) => {
    const bytes = Buffer.from(sample);
    for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
    try {
      read(bytes);
    } catch (error) {
      expect(error).toMatchObject({ reason: 'invalid_parameter', message: expect.stringMatching(/^The image /) });
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
