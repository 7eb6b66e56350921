import type { Font } from 'fontkit/core';
import { sha256 } from '../../../basics/encoding.ts';
import { textString, utf16 } from '../reading/strings.ts';
import { dict, list, name, numeral, numerals, type Ref } from '../reading/values.ts';
import type { Update } from '../writing/update.ts';

export interface EmbeddedFont {
  id: Ref;
  /** A string for the `Tj` operator. */
  encode(text: string): string;
}

const SYMBOLIC = 4;
const MAPPINGS_IN_BLOCK = 100;

export function glyphOf(font: Font, character: string) {
  return font.glyphForCodePoint(character.codePointAt(0) ?? 0);
}

/** Embeds only the letters of `text`, with all that PDF/A asks of a font: widths, a /CIDSet and their Unicode values. */
export function embedFont(update: Update, font: Font, text: string): EmbeddedFont {
  const thousandths = (units: number) => Math.round((units * 1000) / font.unitsPerEm);
  const subset = font.createSubset();
  const letters = [...new Set(text)].map((character) => {
    const glyph = glyphOf(font, character);
    return { character, code: subset.includeGlyph(glyph), width: thousandths(glyph.advanceWidth) };
  });
  const program = Buffer.from(subset.encode());
  const tag = [...sha256(program).subarray(0, 6)].map((byte) => String.fromCharCode(65 + (byte % 26))).join('');
  const BaseFont = name(`${tag}+${font.postscriptName}`);
  const { minX, minY, maxX, maxY } = font.bbox;
  const descriptor = dict({
    Type: name('FontDescriptor'),
    FontName: BaseFont,
    Flags: numeral(SYMBOLIC),
    FontBBox: numerals([minX, minY, maxX, maxY].map(thousandths)),
    ItalicAngle: numeral(0),
    Ascent: numeral(thousandths(font.ascent)),
    Descent: numeral(thousandths(font.descent)),
    CapHeight: numeral(thousandths(glyphOf(font, 'H').bbox.maxY)),
    StemV: numeral(80),
    FontFile2: update.addStream({ Length1: numeral(program.length) }, program),
    CIDSet: update.addStream({}, oneBitEach(glyphCount(program))),
  });
  const glyphs = dict({
    Type: name('Font'),
    Subtype: name('CIDFontType2'),
    BaseFont,
    CIDSystemInfo: dict({ Registry: textString('Adobe'), Ordering: textString('Identity'), Supplement: numeral(0) }),
    FontDescriptor: update.add(descriptor),
    W: list(letters.flatMap(({ code, width }) => [numeral(code), numerals([width])])),
    CIDToGIDMap: name('Identity'),
  });
  const codes = new Map(letters.map(({ character, code }) => [character, code.toString(16).padStart(4, '0')]));
  const composite = dict({
    Type: name('Font'),
    Subtype: name('Type0'),
    BaseFont,
    Encoding: name('Identity-H'),
    DescendantFonts: list([update.add(glyphs)]),
    ToUnicode: update.addStream({}, unicodeMap(codes)),
  });
  return { id: update.add(composite), encode: (line) => `<${[...line].map((each) => codes.get(each)).join('')}>` };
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

function unicodeMap(codes: Map<string, string>): Buffer {
  const mappings = [...codes].map(([character, code]) => `<${code}> <${utf16(character).toString('hex')}>`);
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
