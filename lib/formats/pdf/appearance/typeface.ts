import type { Font } from 'fontkit/core';
import { badPdf } from '../reading/refusals.ts';
import { type Dict, dict } from '../reading/values.ts';
import type { Update } from '../writing/update.ts';
import { embedFont, type FontSubset, subsetOf } from './embedded-font.ts';
import { builtInFont, type FontFile, openFont, withFont } from './fonts.ts';

/** The letters of one signature, each from the signer's own font or else from the built-in one. */
export interface Typeface {
  /** At a size of 1. */
  widthOf(text: string): number;
  /** The operators that show a line of text. */
  show(text: string, size: number): string;
  /** The fonts that `show` refers to. */
  embed(update: Update): Dict;
}

/** Scripts that are written from left to right, one glyph for each letter. */
const SIMPLE_SCRIPTS =
  'Common Latin Greek Cyrillic Armenian Georgian Han Hiragana Katakana Bopomofo Hangul Ethiopic Cherokee Canadian_Aboriginal Yi';
const SIMPLE_SCRIPT = new RegExp(`[${SIMPLE_SCRIPTS.replace(/(\w+) ?/g, '\\p{sc=$1}')}]`, 'u');
/** Marks and Hangul's loose parts would have to be placed, and control characters could reorder or hide text. */
const NO_GLYPH_OF_ITS_OWN = /[\p{M}\p{C}\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff]/u;

export class Fonts {
  readonly #fonts: { label: string; font: Font }[];

  constructor(own: FontFile | undefined) {
    const fallback = { label: 'the built-in font', font: builtInFont() };
    this.#fonts = own ? [{ label: own.label, font: openFont(own) }, fallback] : [fallback];
  }

  /** Why a text cannot be drawn rightly, if it cannot. */
  faultIn(text: string): string | undefined {
    for (const character of new Set(text)) {
      const code = `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
      if (NO_GLYPH_OF_ITS_OWN.test(character)) return `cannot show ${code}, which is no letter of its own`;
      const cannot = `cannot show "${character}" (${code})`;
      if (!SIMPLE_SCRIPT.test(character))
        return `${cannot}, as its script joins or reorders letters, whatever the font`;
      if (!this.#holderOf(character)) return `${cannot} without a font that has it`;
    }
    return undefined;
  }

  typefaceFor(text: string): Typeface {
    const fault = this.faultIn(text);
    if (fault) throw badPdf(`A visible signature ${fault}. An invisible one takes any text.`);
    const characters = [...new Set(text)];
    const subsets = this.#fonts.flatMap((holder) => {
      const own = characters.filter((character) => this.#holderOf(character) === holder);
      return own.length > 0 ? [withFont(holder, () => subsetOf(holder.font, own))] : [];
    });
    return typefaceOf(subsets);
  }

  #holderOf(character: string) {
    const codePoint = character.codePointAt(0) ?? 0;
    return this.#fonts.find(({ font, label }) =>
      withFont({ label }, () => {
        if (!font.hasGlyphForCodePoint(codePoint)) return false;
        // Some fonts list letters for which they have only a blank or a bitmap.
        return character === ' ' || font.glyphForCodePoint(codePoint).path.commands.length > 0;
      }),
    );
  }
}

function typefaceOf(subsets: FontSubset[]): Typeface {
  const letters = new Map(
    subsets.flatMap(({ letters }, place) => letters.map((letter) => [letter.character, { ...letter, place }] as const)),
  );
  const lettersOf = (text: string) => [...text].flatMap((character) => letters.get(character) ?? []);
  return {
    widthOf: (text) => lettersOf(text).reduce((sum, { width }) => sum + width, 0) / 1000,
    show(text, size) {
      const runs: { place: number; codes: string }[] = [];
      for (const { place, hex } of lettersOf(text)) {
        const last = runs.at(-1);
        if (last?.place === place) last.codes += hex;
        else runs.push({ place, codes: hex });
      }
      return runs.map(({ place, codes }) => `/F${place} ${size.toFixed(2)} Tf <${codes}> Tj`).join(' ');
    },
    embed: (update) => dict(Object.fromEntries(subsets.map((each, place) => [`F${place}`, embedFont(update, each)]))),
  };
}
