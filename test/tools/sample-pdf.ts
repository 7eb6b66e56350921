import { buildPdf, type Objects, replaced, stream } from './pdf-builder.ts';

export const SAMPLE_TEXT = 'Sample contract';

/** Objects 1 to 5: the catalog, the page tree, an A4 page, its content and its font. */
export function sampleObjects({ text = SAMPLE_TEXT, catalog = '', page = '' } = {}): Objects {
  return {
    1: `<</Type/Catalog/Pages 2 0 R${catalog}>>`,
    2: '<</Type/Pages/Kids[3 0 R]/Count 1/MediaBox[0 0 595 842]>>',
    3: `<</Type/Page/Parent 2 0 R/Contents 4 0 R/Resources<</Font<</F1 5 0 R>>>>${page}>>`,
    4: stream(`BT /F1 18 Tf 72 760 Td (${text.replace(/[()\\]/g, '\\$&')}) Tj ET`),
    5: '<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>',
  };
}

/** One page. Its text is stored uncompressed, so that a test can change it in place. */
export async function samplePdf({ text = SAMPLE_TEXT, xrefStream = false } = {}): Promise<Uint8Array> {
  return buildPdf(sampleObjects({ text }), { form: xrefStream ? 'stream' : 'table' });
}

/** A sample with empty signature fields, from object 6 on. Each is given by its name and any further entries. */
export function formObjects(fields: Record<string, string>, page = ''): Objects {
  const widgets = Object.entries(fields).map(([name, entries], place) => {
    const box = `/Rect[72 ${600 - 100 * place} 292 ${660 - 100 * place}]`;
    const defaults = `${entries.includes('/FT') ? '' : '/FT/Sig'}${entries.includes('/Rect') ? '' : box}`;
    return [6 + place, `<</Type/Annot/Subtype/Widget/T(${name})/F 4/P 3 0 R${defaults}${entries}>>`];
  });
  const all = `[${widgets.map(([number]) => `${number} 0 R`).join(' ')}]`;
  const objects = sampleObjects({ catalog: `/AcroForm<</Fields${all}>>`, page: `/Annots${all}${page}` });
  return { ...objects, ...Object.fromEntries(widgets) };
}

/** A copy of a sample, signed or not, that is still a sound PDF but says something else. */
export function withChangedText(pdf: Uint8Array, text = SAMPLE_TEXT): Uint8Array {
  return replaced(pdf, text, 'X'.repeat(text.length));
}
