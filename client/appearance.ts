import { existsSync, readFileSync, statSync } from 'node:fs';
import { languageOf } from '../lib/basics/languages.ts';
import { LANGUAGE_RULE, TIME_ZONE_RULE, timeZoneOf, visibleTermsOf } from '../lib/basics/visible-signature.ts';
import { visibleAppearance } from '../lib/formats/documents/pades/visible.ts';
import type { Picture } from '../lib/formats/images/picture.ts';
import type { Appearance } from '../lib/formats/pdf/appearance/appearance.ts';
import type { FontFile } from '../lib/formats/pdf/appearance/fonts.ts';
import { badInput } from './api/errors.ts';
import type { DocumentOptions, Visible } from './api/types.ts';
import { cannotRead } from './inputs.ts';

const MOST_MEGABYTES = { image: 10, font: 64 };

export async function appearanceFor(
  { visible, properties }: DocumentOptions,
  certificate: Uint8Array,
  time: Date,
): Promise<Appearance | undefined> {
  const options: Visible = typeof visible === 'object' ? (visible ?? {}) : {};
  checkVisible(options);
  const terms = visibleTermsOf(visible);
  if (!terms) return undefined;
  const picture = options.image === undefined ? undefined : await pictureOf(options.image);
  const font = options.font === undefined ? undefined : fontOf(options.font);
  return visibleAppearance({ certificate, time, properties }, { ...terms, picture, font });
}

function checkVisible({ page = 1, box, lang = 'en', timeZone }: Visible): void {
  if (page !== 'last' && !(Number.isInteger(page) && page > 0))
    throw badInput('The page must be a number from 1 up, or "last".');
  if (box && !([box.x, box.y, box.width, box.height].every(Number.isFinite) && box.width > 0 && box.height > 0))
    throw badInput('The box must have the numbers x, y, width and height, with a width and a height above 0.');
  if (typeof lang !== 'string' || !languageOf(lang)) throw badInput(`The language is unknown: ${LANGUAGE_RULE}.`);
  if (timeZone !== undefined && !timeZoneOf(timeZone)) throw badInput(`The time zone is unknown: ${TIME_ZONE_RULE}.`);
}

async function pictureOf(image: Uint8Array | string): Promise<Picture> {
  const { label, bytes } = load('image', image);
  const { readPicture } = await import('../lib/formats/images/picture.ts');
  return readPicture(label, bytes);
}

/** A path such as `NotoSansCJK-Regular.ttc#NotoSansCJKsc-Regular` names one font of a collection. */
function fontOf(font: Uint8Array | string): FontFile {
  const [, path, face] = (typeof font === 'string' && !existsSync(font) && /^(.+)#([\w-]+)$/.exec(font)) || [];
  return { ...load('font', path ?? font), face };
}

function load(kind: 'image' | 'font', source: Uint8Array | string) {
  const label = typeof source === 'string' ? `The ${kind} ${source}` : `The ${kind}`;
  const most = MOST_MEGABYTES[kind];
  function checkLength(length: number): void {
    if (length === 0) throw badInput(`${label} is empty.`);
    if (length > most * 1024 * 1024) throw badInput(`${label} is too large: the limit is ${most} MB.`);
  }
  if (source instanceof Uint8Array) {
    checkLength(source.length);
    return { label, bytes: source };
  }
  if (typeof source !== 'string') throw badInput(`${label} must be a Uint8Array or a path.`);
  const attempt = <Result>(read: (path: string) => Result): Result => {
    try {
      return read(source);
    } catch (error) {
      throw cannotRead(source, error);
    }
  };
  const file = attempt((path) => statSync(path));
  if (!file.isFile()) throw badInput(`${label} is not a file.`);
  checkLength(file.size);
  return { label, bytes: attempt((path) => readFileSync(path)) };
}
