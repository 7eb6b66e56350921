import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { create, type Font, registerFormat } from 'fontkit/core';
import { TrueTypeCollection } from 'fontkit/formats/TrueTypeCollection';
import { TTFFont } from 'fontkit/formats/TTFFont';
import { isRefusal } from '../../../basics/errors.ts';
import { badPdf } from '../reading/refusals.ts';

export interface FontFile {
  /** What an error calls it. */
  label: string;
  bytes: Uint8Array;
  /** The PostScript name of one font in a collection. The default is the first regular one. */
  face?: string | undefined;
}

/** fontkit's types leave the table directory out. */
type Tables = { directory: { tables: Record<string, { offset: number; length: number }> } };

const REGULAR_WEIGHT = 400;

registerFormat(TTFFont);
registerFormat(TrueTypeCollection);

let builtIn: Font | undefined;

/** A bundle that draws has the font beside it, and a clone has it among its dependencies. */
export function builtInFont(): Font {
  if (builtIn) return builtIn;
  const packed = fileURLToPath(new URL('DejaVuSans.ttf', import.meta.url));
  const inClone = () => createRequire(import.meta.url).resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf');
  builtIn = openFont({ label: 'DejaVu Sans', bytes: readFileSync(existsSync(packed) ? packed : inClone()) });
  return builtIn;
}

export function openFont(file: FontFile): Font {
  const { bytes } = file;
  const unfit = (cause: string) => badPdf(`${file.label} ${cause}.`);
  if (!TTFFont.probe(bytes) && !TrueTypeCollection.probe(bytes))
    throw unfit('is not a TrueType or OpenType font (.ttf, .otf or .ttc)');
  return withFont(file, () => {
    const opened = create(bytes);
    const faces = 'fonts' in opened ? opened.fonts : [opened];
    const regular = faces.find(({ subfamilyName }) => subfamilyName === 'Regular') ?? faces[0];
    const font = (file.face ? faces.find((each) => each.postscriptName === file.face) : regular) as Font & Tables;
    if (!font && file.face) throw unfit(`holds no ${file.face}, but ${faces.map(plainNameOf).join(', ')}`);
    const { tables } = font.directory;
    if (Object.values(tables).some(({ offset, length }) => offset + length > bytes.length)) throw unfit('is cut short');
    if (!(tables.glyf || tables['CFF ']) || tables.sbix || tables.COLR)
      throw unfit('has no outlines that a PDF can hold. Colour, bitmap and CFF2 fonts cannot be used');
    const { noEmbedding, noSubsetting, bitmapOnly, editable, viewOnly } = font['OS/2']?.fsType ?? {};
    if ((noEmbedding && !editable && !viewOnly) || noSubsetting || bitmapOnly)
      throw unfit('has a licence that does not allow its letters to be embedded');
    if (!(font.unitsPerEm > 0)) throw new RangeError();
    // A variable font often starts at its thinnest.
    return font.variationAxes.wght ? font.getVariation({ wght: REGULAR_WEIGHT }) : font;
  });
}

/** fontkit reads a table when it is first needed, and fails on a damaged one in any number of ways. */
export function withFont<Result>({ label }: Pick<FontFile, 'label'>, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw isRefusal(error) ? error : badPdf(`${label} is damaged, or of a kind that cannot be embedded.`);
  }
}

/** A font names itself, and that name must not be taken for a part of a PDF's syntax. */
export function plainNameOf({ postscriptName }: Font): string {
  return postscriptName?.replace(/[^\w-]/g, '').slice(0, 63) || 'Font';
}
