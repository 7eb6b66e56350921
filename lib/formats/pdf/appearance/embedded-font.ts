import type { Font } from 'fontkit/core';
import { sha256 } from '../../../basics/encoding.ts';
import { textString, utf16 } from '../reading/strings.ts';
import { dict, list, name, numeral, numerals, type Ref, type Value } from '../reading/values.ts';
import type { Update } from '../writing/update.ts';
import { plainNameOf } from './fonts.ts';

interface Letter {
  character: string;
  /** Its place in the subset, also as a content stream spells it. */
  code: number;
  hex: string;
  /** In thousandths of the font's size. */
  width: number;
}

/** A font that is cut down to some letters. It is made once for a whole batch. */
export interface FontSubset {
  letters: Letter[];
  program: Buffer;
  /** It has PostScript outlines, not TrueType ones. */
  isCff: boolean;
  glyphCount: number;
  baseFont: string;
  metrics: Record<string, Value>;
}

const SYMBOLIC = 4;
const MAPPINGS_IN_BLOCK = 100;

export function subsetOf(font: Font, characters: string[]): FontSubset {
  const thousandths = (units: number) => Math.round((units * 1000) / font.unitsPerEm);
  const subset = font.createSubset();
  const letters = characters.map((character) => {
    const glyph = font.glyphForCodePoint(character.codePointAt(0) ?? 0);
    const code = subset.includeGlyph(glyph);
    return { character, code, hex: code.toString(16).padStart(4, '0'), width: thousandths(glyph.advanceWidth) };
  });
  const program = Buffer.from(subset.encode());
  const isCff = font.getGlyph(0).type === 'CFF';
  const tag = [...sha256(program).subarray(0, 6)].map((byte) => String.fromCharCode(65 + (byte % 26))).join('');
  const { minX, minY, maxX, maxY } = font.bbox;
  return {
    letters,
    program,
    isCff,
    glyphCount: isCff ? Math.max(...letters.map(({ code }) => code)) + 1 : glyphCount(program),
    baseFont: `${tag}+${plainNameOf(font)}`,
    metrics: {
      FontBBox: numerals([minX, minY, maxX, maxY].map(thousandths)),
      Ascent: numeral(thousandths(font.ascent)),
      Descent: numeral(thousandths(font.descent)),
      CapHeight: numeral(thousandths(font.capHeight || font.ascent)),
    },
  };
}

/** With all that PDF/A asks of a font: its program, widths, a /CIDSet and Unicode values. */
export function embedFont(update: Update, subset: FontSubset): Ref {
  const { program, isCff } = subset;
  // Two characters can share a glyph.
  const letters = [...new Map(subset.letters.map((letter) => [letter.code, letter])).values()];
  const BaseFont = name(subset.baseFont);
  const descriptor = dict({
    Type: name('FontDescriptor'),
    FontName: BaseFont,
    Flags: numeral(SYMBOLIC),
    ...subset.metrics,
    ItalicAngle: numeral(0),
    StemV: numeral(80),
    ...(isCff
      ? { FontFile3: update.addStream({ Subtype: name('CIDFontType0C') }, program) }
      : { FontFile2: update.addStream({ Length1: numeral(program.length) }, program) }),
    CIDSet: update.addStream({}, oneBitEach(subset.glyphCount)),
  });
  const glyphs = dict({
    Type: name('Font'),
    Subtype: name(isCff ? 'CIDFontType0' : 'CIDFontType2'),
    BaseFont,
    CIDSystemInfo: dict({ Registry: textString('Adobe'), Ordering: textString('Identity'), Supplement: numeral(0) }),
    FontDescriptor: update.add(descriptor),
    W: list(letters.flatMap(({ code, width }) => [numeral(code), numerals([width])])),
    CIDToGIDMap: isCff ? undefined : name('Identity'),
  });
  const composite = dict({
    Type: name('Font'),
    Subtype: name('Type0'),
    BaseFont,
    Encoding: name('Identity-H'),
    DescendantFonts: list([update.add(glyphs)]),
    ToUnicode: update.addStream({}, unicodeMap(letters)),
  });
  return update.add(composite);
}

/** From the `maxp` table. It also counts the parts from which accented letters are put together. */
function glyphCount(program: Buffer): number {
  return program.readUInt16BE(program.readUInt32BE(program.indexOf('maxp') + 8) + 4);
}

function oneBitEach(count: number): Buffer {
  const bits = Buffer.alloc(Math.ceil(count / 8), 0xff);
  if (count % 8) bits[bits.length - 1] = 0xff << (8 - (count % 8));
  return bits;
}

function unicodeMap(letters: Letter[]): Buffer {
  const mappings = letters.map(({ character, hex }) => `<${hex}> <${utf16(character).toString('hex')}>`);
  const lines = [
    '/CIDInit /ProcSet findresource begin 12 dict begin begincmap',
    '/CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def',
    '/CMapName /Adobe-Identity-UCS def /CMapType 2 def',
    '1 begincodespacerange <0000> <ffff> endcodespacerange',
  ];
  while (mappings.length > 0) {
    const block = mappings.splice(0, MAPPINGS_IN_BLOCK);
    lines.push(`${block.length} beginbfchar`, ...block, 'endbfchar');
  }
  return Buffer.from([...lines, 'endcmap CMapName currentdict /CMap defineresource pop end end'].join('\n'));
}
