import { describe, expect, it } from 'vitest';
import { useLocalEngine } from '../documents/local-engine.ts';
import { buildPdf, latin1, stream, textOf } from '../tools/pdf-builder.ts';
import { formObjects } from '../tools/sample-pdf.ts';
import { outcomeOf } from './verdicts.ts';

const { pki, signOne } = await useLocalEngine();
const outcome = (pdf) => outcomeOf(pdf, { trust: [pki.root.der] });
const form = formObjects({ Seller: '', Remarks: '/FT/Tx', Price: '/FT/Tx/V(100)/AP<</N 40 0 R>>' });
const showing = (text) => ({ 40: stream(`BT (${text}) Tj ET`, '/Subtype/Form/BBox[0 0 220 60]') });
const sign = (objects) =>
  signOne({
    format: 'PAdES',
    envelope: 'Revision',
    document: buildPdf({ ...form, ...showing('100'), ...objects }),
    pdf: { field: 'Seller' },
  });
const adding = (number, entries) => ({ [number]: form[number].replace(/>>$/, `${entries}>>`) });

const LAYER = '<</Type/OCG/Name(Terms)>>';
const layerOff = (number) => adding(1, `/OCProperties<</OCGs[41 0 R]/D<</OFF[${number} 0 R]>>>>`);
const secondPage = (annotations) => ({
  2: form[2].replace('[3 0 R]/Count 1', '[3 0 R 41 0 R]/Count 2'),
  41: `<</Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Annots ${annotations}>>`,
  42: '<</Subtype/FreeText/Rect[0 0 99 99]/Contents(Void)>>',
});
const drawnAnew = { 1: form[1].replace('/Fields', '/NeedAppearances true/SigFlags 3/Fields') };
const asWritten = { 1: form[1].replace('/Fields', '/SigFlags 3/Fields') };

describe('an update that reads the same here, and not in a viewer,', () => {
  it.each([
    ['switches a copy of a layer off in its place', { ...layerOff(41), 41: LAYER }, { ...layerOff(50), 50: LAYER }],
    ['takes a note out of its list', secondPage('[42 0 R]'), secondPage('42 0 R')],
    ['puts a note into a list', secondPage('42 0 R'), secondPage('[42 0 R]')],
    ['moves content behind a second reference', {}, { 4: '50 0 R', 50: form[4] }],
    ['moves a number there', { ...adding(3, '/Rotate 41 0 R'), 41: '90' }, { 41: '50 0 R', 50: '90' }],
    ['moves notes there', secondPage('[42 0 R]'), { ...secondPage('50 0 R'), 50: '51 0 R', 51: '[42 0 R]' }],
    ['gives flags a decimal point', {}, { 8: form[8].replace('/F 4', '/F 4.0') }],
    ['drops an object that is damaged', { ...adding(3, '/Group 41 0 R'), 41: '<</Broken' }, { 3: form[3] }],
    ['brings in one that was damaged', { 41: '<</Broken' }, adding(3, '/Group 41 0 R')],
    ['shows an appearance in place of the value', { ...drawnAnew, ...showing('900') }, asWritten],
    ['shows a value in place of the appearance', showing('900'), { ...drawnAnew, ...adding(7, '/V(x)') }],
  ])('%s', async (_, prepared, update) => {
    const signed = await sign(prepared);
    expect(await outcome(buildPdf({ 5: form[5] }, {}, signed))).toBe('valid');
    expect(await outcome(buildPdf(update, {}, signed))).toBe('indeterminate later-change');
  });

  it('counts fewer objects than there are', async () => {
    const updated = textOf(buildPdf({ 5: form[5] }, {}, await sign({})));
    const shrunk = updated.replace(/\/Size \d+(?!.*\/Size)/s, '/Size 40');
    expect(await outcome(latin1(shrunk))).toBe('indeterminate unsigned-part');
  });
});

it('a form may be drawn in another way if its fields read the same', async () => {
  expect(await outcome(buildPdf(asWritten, {}, await sign(drawnAnew)))).toBe('valid');
});
