import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { kinds } from '../pdf/kinds.ts';
import { ca, localSigner, signOne } from '../pdf/local-signer.ts';
import { validateAllWithDss } from '../tools/dss.ts';
import { buildPdf } from '../tools/pdf-builder.ts';
import { inkOf, qpdfFaults, rewriteWithQpdf, wordsOf } from '../tools/pdf-viewers.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { pyHankoKey, signFilesWithPyHanko, validateAllWithPyHanko } from '../tools/pyhanko.ts';
import { withFiles } from '../tools/run.ts';
import { formObjects, SAMPLE_TEXT, sampleObjects } from '../tools/sample-pdf.ts';

const caPem = ca.certificatePem;
const first = await localSigner('ECC_NIST_P256', 'CN=Łukasz Žák');
const second = await localSigner('ECC_NIST_P256');
const withLanguage = buildPdf(sampleObjects({ catalog: '/Lang(en-GB)' }));
const encrypted = (...how: string[]) => ['--allow-weak-crypto', '--encrypt', '', 'owner', ...how, '--'];
const PACKED = '--object-streams=generate';

describe('a file that is signed by us, by pyHanko and by us again', () => {
  const form = buildPdf(
    formObjects({ Buyer: '/Lock<</Action/Include/Fields[(Price)]>>', Seller: '', Price: '/FT/Tx' }),
  );
  const cases = [
    { what: 'a table', file: kinds['a table'] },
    { what: 'object streams', file: kinds['object streams'], before: { visible: true }, after: { visible: true } },
    { what: 'a stream that omits itself', file: kinds['a stream that omits itself'] },
    {
      what: 'six decimals in its catalog',
      file: buildPdf(sampleObjects({ catalog: '/OpenAction[3 0 R/XYZ 0 841.889764 0]' })),
    },
    {
      what: 'a certification',
      file: kinds['a table'],
      before: { certify: true },
      pyHanko: { permission: 2 },
      dss: { certifies: 2 },
    },
    {
      what: 'a field that locks another',
      file: form,
      before: { field: 'Buyer', visible: true, certify: true },
      after: { field: 'Seller', visible: true },
      pyHanko: { fieldName: 'Buyer', locks: '/Include', permission: 2 },
    },
    { what: 'linearization', qpdf: ['--linearize', PACKED] },
    { what: 'RC4 of 40 bits', qpdf: encrypted('40') },
    { what: 'RC4 of 128 bits', qpdf: [...encrypted('128', '--use-aes=n'), PACKED], after: { visible: true } },
    { what: 'AES-128', qpdf: [...encrypted('128', '--use-aes=y'), PACKED], after: { visible: true } },
    { what: 'AES-256', qpdf: [...encrypted('256'), PACKED], before: { visible: true } },
  ].map((each, place) => ({ ...each, place }));
  let thrice: Uint8Array[];
  let pyHanko;
  let dss;

  beforeAll(async () => {
    const once = {};
    for (const { file, qpdf, before, place } of cases)
      once[place] = await signOne(file ?? (await rewriteWithQpdf(withLanguage, qpdf)), first, before);
    thrice = await withFiles({ ...once, ...(await pyHankoKey(ca, 'ec')) }, async (cwd) => {
      await signFilesWithPyHanko(cwd, Object.keys(once));
      const signAgain = async ({ after, place }) =>
        signOne(await readFile(join(cwd, `${place}.signed`)), second, after);
      return Promise.all(cases.map(signAgain));
    });
    [pyHanko, dss] = await Promise.all([
      validateAllWithPyHanko(thrice, caPem),
      validateAllWithDss(thrice.map((signed) => ({ signed, anchors: [caPem], revocation: 'loopback' }))),
    ]);
  });

  it.each(cases)('is valid three times for every validator, with $what', async ({ place, ...expected }) => {
    const threeTimes = (verdict: object, ofFirst = {}) => [{ ...verdict, ...ofFirst }, verdict, verdict];
    expect(pyHanko[place]).toMatchObject(threeTimes({ valid: true, trusted: true, accepted: true }, expected.pyHanko));
    expect(dss[place]).toMatchObject(
      threeTimes({ format: 'PAdES-BASELINE-B', indication: 'TOTAL_PASSED' }, expected.dss),
    );
    expect((await pdfsig(thrice[place], caPem)).signatures).toEqual(threeTimes({ valid: true, trusted: true }));
    expect(await qpdfFaults(thrice[place])).toBe(0);
  });
});

describe('a file of each kind that is signed twice', () => {
  const cases = Object.entries(kinds).map(([kind, file], place) => ({ kind, file, place }));
  let twice: Uint8Array[];
  beforeAll(async () => {
    twice = await Promise.all(cases.map(async ({ file }) => signOne(await signOne(file, first), second)));
  });

  it('is accepted by pyHanko, but for the two kinds that it cannot read unsigned either', async () => {
    const readable = cases.filter(({ kind }) => !/Prev of 0|three bytes late/.test(kind));
    const verdicts = await validateAllWithPyHanko(
      readable.map(({ place }) => twice[place]),
      caPem,
      false,
    );
    const accepted = readable.map(({ kind }, at) => [kind, verdicts[at].map(({ accepted }) => accepted)]);
    expect(accepted).toEqual(readable.map(({ kind }) => [kind, [true, true]]));
  });

  it.each(cases)('shows the same text and has no new fault, with $kind', async ({ file, place }) => {
    // It lists the empty fields too, and they come first.
    expect((await pdfsig(twice[place], caPem)).signatures.slice(-2)).toEqual(
      Array(2).fill({ valid: true, trusted: true }),
    );
    expect((await wordsOf(twice[place])).map(({ text }) => text).join(' ')).toBe(SAMPLE_TEXT);
    expect(await qpdfFaults(twice[place])).toBeLessThanOrEqual(await qpdfFaults(file));
  });
});

describe('poppler shows a visible signature', () => {
  const options = { visible: true, reason: 'Συμφωνώ Согласен', box: { x: 100, y: 50, width: 300, height: 60 } };

  it.each([0, 90, 180, 270])('upright and in its box, on a page that is turned by %i degrees', async (angle) => {
    const signed = await signOne(buildPdf(sampleObjects({ text: '', page: `/Rotate ${angle}` })), first, options);
    const words = await wordsOf(signed);
    expect(words.map(({ text }) => text).join(' ')).toMatch(/^Signed by Łukasz Žák .* UTC Reason: Συμφωνώ Согласен$/);
    expect(words[1].left).toBeGreaterThan(words[0].left);
    expect(words[1].top).toBeCloseTo(words[0].top);
    const inside = await inkOf(signed, { x: 102, y: 52, width: 296, height: 56 });
    expect(inside).toBeGreaterThan(500);
    expect(await inkOf(signed, { x: 0, y: 112, width: 595, height: 400 })).toBe(0);
  });

  it('in an encrypted file', async () => {
    const signed = await signOne(await rewriteWithQpdf(withLanguage, encrypted('256')), first, options);
    expect((await wordsOf(signed)).map(({ text }) => text)).toContain('Łukasz');
  });
});
