import { create, type Font, registerFormat } from 'fontkit/core';
import { TTFFont } from 'fontkit/formats/TTFFont';
import { badPdf } from '../reading/refusals.ts';
import { dict, numeral } from '../reading/values.ts';
import type { Appearance } from './appearance.ts';
import { embedFont, glyphOf } from './embedded-font.ts';

export interface SignatureText {
  name: string;
  time: Date;
  reason?: string | undefined;
  location?: string | undefined;
}

/** Scripts that are written from left to right, one glyph for each letter. */
const SIMPLE_SCRIPT = /[\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Armenian}\p{sc=Georgian}\p{sc=Common}]/u;
/** Marks would have to be placed on their letters, and control characters could reorder or hide text. */
const NO_GLYPH_OF_ITS_OWN = /[\p{M}\p{C}]/u;

const LARGEST_SIZE = 11;
const SMALLEST_SIZE = 4;
const LINE_HEIGHT = 1.25;

registerFormat(TTFFont);

/** Shows who signed, when and why, as large as fits. Text that the font cannot draw rightly is refused at once. */
export function textAppearance(trueType: Uint8Array, { name, time, reason, location }: SignatureText): Appearance {
  const font = create(Buffer.from(trueType));
  if (font.type !== 'TTF') throw new Error('the font is not a TrueType font');
  const paragraphs = [
    `Signed by ${name}`,
    `${time.toISOString().slice(0, 19).replace('T', ' ')} UTC`,
    ...(reason ? [`Reason: ${reason}`] : []),
    ...(location ? [`Location: ${location}`] : []),
  ].map((text) => text.normalize('NFC').replace(/\s+/g, ' ').trim());
  for (const character of paragraphs.join('')) checkDrawable(font, character);

  return {
    description: paragraphs.join('. '),
    draw(update, width, height) {
      const padding = Math.min(4, height / 10);
      const { size, lines } = layOut(font, paragraphs, width - 2 * padding, height - 2 * padding);
      const { id, encode } = embedFont(update, font, lines.join(''));
      const leading = size * LINE_HEIGHT;
      const firstBaseline = (height + lines.length * leading) / 2 - 0.95 * size;
      const numbers = (...values: number[]) => values.map((value) => numeral(value).written).join(' ');
      // No colour is set, as the default black is the only one that every PDF/A file may use.
      const content = [
        `q 0.5 w ${numbers(0.25, 0.25, width - 0.5, height - 0.5)} re S`,
        `BT /F1 ${numbers(size)} Tf ${numbers(leading)} TL ${numbers(padding, firstBaseline)} Td`,
        ...lines.map((line) => `${encode(line)} Tj T*`),
        'ET Q',
      ];
      return { content: content.join('\n'), resources: dict({ Font: dict({ F1: id }) }) };
    },
  };
}

function checkDrawable(font: Font, character: string): void {
  const codePoint = character.codePointAt(0) ?? 0;
  if (SIMPLE_SCRIPT.test(character) && !NO_GLYPH_OF_ITS_OWN.test(character) && font.hasGlyphForCodePoint(codePoint))
    return;
  const code = `U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`;
  const shown = NO_GLYPH_OF_ITS_OWN.test(character) ? code : `"${character}" (${code})`;
  throw badPdf(
    `A visible signature cannot show ${shown}. It draws Latin, Greek, Cyrillic, Armenian and Georgian letters.`,
  );
}

function layOut(font: Font, paragraphs: string[], width: number, height: number) {
  const ems = (text: string) =>
    [...text].reduce((sum, each) => sum + glyphOf(font, each).advanceWidth, 0) / font.unitsPerEm;
  for (let size = LARGEST_SIZE; size >= SMALLEST_SIZE; size -= 0.5) {
    const fits = (line: string) => ems(line) * size <= width;
    const lines = paragraphs.flatMap((paragraph) => wrap(paragraph, fits));
    if (lines.length * size * LINE_HEIGHT <= height && lines.every(fits)) return { size, lines };
  }
  throw badPdf(`the signature's text does not fit its box, even in letters of ${SMALLEST_SIZE} points`);
}

function wrap(paragraph: string, fits: (line: string) => boolean): string[] {
  const lines: string[] = [];
  for (const word of paragraph.split(' ')) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && fits(longer)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}
