import { describe, expect, it } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { buildPdf, lastSection, latin1, type Objects, replaced, stream, textOf } from '../tools/pdf-builder.ts';
import { formObjects, samplePdf } from '../tools/sample-pdf.ts';
import { outcomeOf } from './verdicts.ts';

const { pki, signOne, newSigner } = await useLocalEngine();
const options = { trust: [pki.root.der] };
const outcome = (pdf) => outcomeOf(pdf, options);
const sign = (document, more = {}) => signOne({ format: 'PAdES', envelope: 'Revision', document, ...more });

/** Objects 6 to 10. Signing in `Seller` changes no other object, so an update can start from these. */
const form = formObjects({
  Seller: '/Lock<</Action/Include/Fields[(Price)]>>',
  Buyer: '',
  Remarks: '/FT/Tx',
  Price: '/FT/Tx/V(100)',
  Agreed: '/FT/Btn/AS/Off/AP<</N<</Yes 4 0 R>>>>',
});
const inField = (field) => ({ pdf: { field } });
const signed = await sign(buildPdf(form), inField('Seller'));
const certified = await sign(buildPdf(form), { envelope: 'Certification', ...inField('Seller') });
const updated = (objects: Objects, base = signed, section = {}) => buildPdf(objects, section, base);
const adding = (number, entries) => ({ [number]: form[number].replace(/>>$/, `${entries}>>`) });
const drawing = (operators) => ({ 50: stream(operators, '/Subtype/Form/BBox[0 0 220 60]') });
const filled = (shown, number = 8) => ({ ...adding(number, '/V(Urgent)/AP<</N 50 0 R>>'), ...drawing(shown) });
const annotated = (annotation) => ({ 3: form[3].replace('/Annots[', '/Annots[51 0 R '), 51: annotation });
const otherText = stream('BT /F1 18 Tf 72 760 Td (Another contract) Tj ET');

/** A new field on the page, beside those that the signed revision has. */
function withField(entries: string): Objects {
  const catalog = form[1].replace('/Fields[', '/SigFlags 3/Fields[51 0 R ');
  return {
    ...annotated(`<</Subtype/Widget/T(New)${entries}>>`),
    1: catalog,
    ...drawing('0 0 220 60 re f'),
    52: stream(''),
  };
}

describe('after a signature', () => {
  it('a field may be filled in and a box ticked, and both are named', async () => {
    const objects = { ...filled('BT (Urgent) Tj ET'), 10: form[10].replace('/AS/Off', '/AS/Yes/V/Yes') };
    for (const base of [signed, certified]) {
      const { signatures } = await verifyDocument(updated(objects, base), options);
      expect(signatures).toMatchObject([{ verdict: 'valid', filledFields: ['Remarks', 'Agreed'] }]);
    }
  });

  it('others may sign and archive', async () => {
    const both = await sign(await sign(certified, inField('Buyer')), { level: 'B-LTA' });
    expect((await verifyDocument(both, options)).signatures).toMatchObject(Array(3).fill({ verdict: 'valid' }));
  });

  it.each([
    ['an object written again as it was', () => updated({ 3: form[3], 4: form[4] }, signed, { form: 'packed' })],
    ['a new date of change', () => updated({ 50: '<</ModDate(D:2030)>>' }, signed, { trailer: '/Info 50 0 R' })],
    ['an empty signature field', () => updated(withField('/FT/Sig/Rect[0 0 99 99]'))],
    ['a copy of earlier usage rights', () => updated({ 50: '<</ByteRange[0 9 99 9]>>' })],
    ['white space', () => Buffer.concat([signed, latin1('\r\n \0')])],
  ])('%s changes nothing', async (_, pdf) => expect(await outcome(pdf())).toBe('valid'));

  const changes = {
    'other content': { 4: otherText },
    'another font': { 5: '<</Type/Font/Subtype/Type1/BaseFont/Symbol>>' },
    'a turned page': adding(3, '/Rotate 90'),
    'a page shown twice': { 2: form[2].replace('[3 0 R]/Count 1', '[3 0 R 3 0 R]/Count 2') },
    'a second /Contents in front of the first': { 3: form[3].replace('<<', '<</Contents 50 0 R'), 50: otherText },
    'a note': annotated('<</Subtype/FreeText/Rect[0 0 595 842]>>'),
    'a widget of no field': annotated('<</Subtype/Widget/FT/Sig/Rect[0 0 595 842]>>'),
    'a moved field': { 8: form[8].replace(/\/Rect\[.*?\]/, '/Rect[0 0 595 842]/V(x)') },
    'a field that is hidden as it is filled': { 8: form[8].replace('/F 4', '/F 2/V(x)') },
    'a new appearance for the same value': { ...adding(8, '/AP<</N 50 0 R>>'), ...drawing('BT (Void) Tj ET') },
    'a box that only looks ticked': { 10: form[10].replace('/AS/Off', '/AS/Yes') },
    'an action on a filled field': adding(8, '/V(x)/AA<</F<</S/JavaScript/JS(1)>>>>'),
  };

  it.each(Object.entries(changes))('%s is a change, and one that a certification forbids', async (_, objects) => {
    expect(await outcome(updated(objects))).toBe('indeterminate later-change');
    expect(await outcome(updated(objects, certified, { form: 'packed' }))).toBe('invalid forbidden-change');
  });

  it.each([
    ['a script', { 1: form[1].replace('/AcroForm', '/OpenAction<</S/JavaScript/JS(1)>>/AcroForm') }],
    ['a form that is to be drawn anew', { 1: form[1].replace('/Fields', '/NeedAppearances true/Fields') }],
    ['a new text field', withField('/FT/Tx/V(Void)/Rect[0 0 99 99]')],
    ['an empty signature field that draws', withField('/FT/Sig/Rect[0 0 99 99]/AP<</N 50 0 R>>')],
    ['one that draws under the pointer', withField('/FT/Sig/Rect[0 0 99 99]/AP<</N 52 0 R/R 50 0 R>>')],
    ['an invisible field with a second /Rect', withField('/FT/Sig/Rect[0 0 99 99]/Rect[0 0 0 0]/AP<</N 50 0 R>>')],
    ['a time stamp that draws', withField('/FT/Sig/Rect[0 0 99 99]/AP<</N 50 0 R>>/V<</SubFilter/ETSI.RFC3161>>')],
    ['a field that shows another value', filled('BT (Void) Tj ET')],
    ['a field that paints over the page', filled('1 g 0 0 220 60 re f BT (Urgent) Tj ET')],
    ['a field that paints before a comment', filled('1 g 0 0 220 60 re f%\nBT (Urgent) Tj ET')],
    ['a field whose text does not end', filled(`BT (${'\\('.repeat(1000)}`)],
  ])('%s is a change', async (_, objects) => {
    expect(await outcome(updated(objects))).toBe('indeterminate later-change');
  });

  it('a value may hold brackets', async () => {
    const objects = { ...adding(8, '/V(Net (30) days)/AP<</N 50 0 R>>'), ...drawing('BT (Net (30) days) Tj ET') };
    expect(await outcome(updated(objects))).toBe('valid');
  });

  it('a drop-down list must show the label of its value', async () => {
    const list = formObjects({ Term: '/FT/Ch/Ff 131072/Opt[[(1)(One year)][(9)(Nine years)]]' });
    const base = await sign(buildPdf(list));
    const showing = (label) =>
      updated({ 6: list[6].replace('/Opt', '/V(1)/AP<</N 50 0 R>>/Opt'), ...drawing(`BT (${label}) Tj ET`) }, base);
    expect(await outcome(showing('One year'))).toBe('valid');
    expect(await outcome(showing('Nine years'))).toBe('indeterminate later-change');
  });

  it('a locked field may not be filled in', async () => {
    const price = { 9: form[9].replace('(100)', '(900)') };
    expect(await outcome(updated(price))).toBe('invalid forbidden-change');
  });

  it('a freed object is a change, and so is one that was missing', async () => {
    const freed = replaced(updated({ 5: form[5] }), /(5 1\n\d{10} 00000) n/g, (row, _, at) =>
      at > signed.length ? row.replace(/n$/, 'f') : row,
    );
    expect(await outcome(freed)).toBe('indeterminate later-change');
    const dangling = await sign(buildPdf({ ...form, 3: form[3].replace('4 0 R', '[4 0 R 50 0 R]') }));
    for (const body of [otherText, '<</Broken']) {
      expect(await outcome(updated({ 50: body }, dangling))).toBe('indeterminate later-change');
    }
  });

  it('a packed null object is no change', async () => {
    const packed = buildPdf({ ...form, ...adding(3, '/Thumb 50 0 R'), 50: 'null' }, { form: 'packed' });
    expect(await outcome(await sign(packed, { level: 'B-LT' }))).toBe('valid');
  });

  it('a dictionary that is drawn cannot be changed by posing as a field', async () => {
    const resources = { 3: form[3].replace('/Font', '/XObject 8 0 R/Font'), ...adding(8, '/V 4 0 R') };
    const shadowed = await sign(buildPdf({ ...form, ...resources }));
    const swapped = { ...adding(8, '/V 50 0 R'), 50: otherText };
    expect(await outcome(updated(swapped, shadowed))).toBe('indeterminate later-change');
  });

  describe('nothing can be swapped by having posed as a field:', () => {
    const STAMPED = '/V<</SubFilter/ETSI.RFC3161>>';
    const listing = (number, more = '') => ({
      1: form[1].replace('/Fields[', `/Fields[${number} 0 R `).replace('/AcroForm', `${more}/AcroForm`),
    });
    const attachments = '/Names<</EmbeddedFiles<</Kids[40 0 R]>>>>';
    const page = adding(3, '/FT/Sig/T(Page)');
    const pages = adding(2, '/T(Pages)');

    it.each([
      [
        "a page's content",
        { ...listing(3), ...page },
        { 3: page[3].replace('/Contents 4 0 R', `/Contents 50 0 R${STAMPED}`), 50: otherText },
      ],
      [
        'a page',
        { ...listing(2), ...pages },
        {
          2: pages[2].replace('[3 0 R]', '[51 0 R 3 0 R]'),
          50: otherText,
          51: form[3].replace('/Contents 4 0 R', '/Contents 50 0 R/FT/Sig/T(New)'),
        },
      ],
      [
        'an attached file',
        { ...listing(41, attachments), 40: '<</Names[(a)<</EF 41 0 R>>]>>', 41: '<</FT/Sig/T(File)/F 4 0 R>>' },
        { 41: `<</FT/Sig/T(File)/F 50 0 R${STAMPED}>>`, 50: otherText },
      ],
      [
        'the list of attached files',
        { ...listing(40, attachments), 40: '<</T(Files)/Kids[41 0 R]>>', 41: '<</Names[(a)<</EF<</F 4 0 R>>>>]>>' },
        {
          40: '<</T(Files)/Kids[51 0 R 41 0 R]>>',
          50: otherText,
          51: '<</FT/Sig/T(New)/Names[(a)<</EF<</F 50 0 R>>>>]>>',
        },
      ],
    ])('%s', async (_, prepared, swapped) => {
      const base = await sign(buildPdf({ ...form, ...prepared }), inField('Seller'));
      expect(await outcome(base)).toBe('valid');
      expect(await outcome(updated(swapped, base))).toBe('indeterminate later-change');
    });
  });

  it('a later signature does not cover up a change', async () => {
    const { signatures } = await verifyDocument(await sign(updated({ 4: otherText })), options);
    expect(signatures.map(({ verdict }) => verdict)).toEqual(['indeterminate', 'valid']);
  });

  it('a later signature may not be taken out again', async () => {
    const both = await sign(signed, inField('Buyer'));
    const ownValue = (key, at) => (at > signed.length ? '/W ' : key);
    for (const pdf of [updated({ 7: form[7] }, both), replaced(both, /\/V (?=\d+ 0 R)/g, ownValue)]) {
      expect(await outcome(pdf)).toMatch(/^indeterminate unsigned-part/);
    }
  });

  it('a later signature may not hide the page', async () => {
    const whole = await sign(buildPdf(formObjects({ Buyer: '/Rect[0 0 595 842]' })));
    expect(await outcome(await newSigner().signOne({ format: 'PAdES', document: whole, ...inField('Buyer') }))).toBe(
      'indeterminate later-change',
    );
  });

  const loose = `4 0 obj\n${otherText}\nendobj\n`;
  it.each([
    ['text', () => `${textOf(signed)}more`],
    ['text and a second end', () => `${textOf(signed)}more\nstartxref\n${lastSection(signed)}\n%%EOF\n`],
    ['an object that no section lists', () => textOf(updated({}, latin1(textOf(signed) + loose)))],
    ['two catalogs', () => textOf(updated({}, signed, { trailer: '/Root 1 0 R' }))],
    [
      'an object that is listed twice',
      () => textOf(updated({ 4: form[4] })).replace(/xref\n(4 1\n.*\n)(?=trailer)/, 'xref\n$1$1'),
    ],
  ])('%s at the end is not signed', async (_, text) => {
    expect(await outcome(latin1(text()))).toBe('indeterminate unsigned-part');
  });
});

describe('a byte range', () => {
  it.each([
    ['with more than the signature in its gap', /0{8}>/, '>/X true '],
    ['that does not start at the start', '/ByteRange [0', '/ByteRange [1'],
    ['that is missing', '/ByteRange', '/ByteRangf'],
    ['around no CMS', /<3082/, '<0482'],
  ])('%s is malformed', async (_, from, to) => {
    expect(await outcome(replaced(signed, from, to))).toBe('indeterminate malformed');
  });

  it('does not vouch for a second field that is given the same signature', async () => {
    const [, value] = /\/V (\d+ 0 R)/.exec(textOf(signed));
    expect(await outcome(updated(adding(7, `/V ${value}`)))).toBe('indeterminate malformed');
  });

  it('of a document time stamp covers the validation data', async () => {
    const archived = await sign(await samplePdf(), { level: 'B-LTA' });
    expect(await outcome(replaced(archived, '/CRLs', '/CRLz'))).toBe('indeterminate later-change');
  });
});
