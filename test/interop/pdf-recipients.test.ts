import { beforeAll, describe, expect, it } from 'vitest';
import { CscClient, type DocumentOptions } from '../../client/index.ts';
import { withSignature } from '../pdf/engine.ts';
import { ca, localSigner, signOne } from '../pdf/local-signer.ts';
import { useSandbox } from '../support/deployment.ts';
import { withBuiltInCertificate } from '../support/sign-doc.ts';
import { validateAllWithDss } from '../tools/dss.ts';
import { buildPdf, replaced } from '../tools/pdf-builder.ts';
import { inkOf, wordsOf } from '../tools/pdf-viewers.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { validateAllWithPyHanko } from '../tools/pyhanko.ts';
import { sampleFont } from '../tools/sample-font.ts';
import { otherJpegs, transparentPng } from '../tools/sample-images.ts';
import { formObjects, sampleObjects } from '../tools/sample-pdf.ts';
import { conforming, flavours } from '../tools/sample-standards.ts';
import { brokenRulesOf } from '../tools/verapdf.ts';

const tenant = useSandbox();
const font = sampleFont('契');

describe('veraPDF', () => {
  const ways: Record<string, DocumentOptions[]> = {
    nothing: [],
    'an invisible signature at B-B': [{ level: 'B-B' }],
    'an invisible signature at B-LTA': [{ level: 'B-LTA' }],
    'a certification with a CMYK photograph at B-T': [
      { envelope: 'Certification', visible: { image: otherJpegs.CMYK } },
    ],
    'a transparent image and an OpenType font on the last page at B-LTA': [
      { level: 'B-LTA', visible: { page: 'last', image: transparentPng, font }, properties: { reason: 'Ł 契 (1)' } },
    ],
    'two visible signatures at B-LT': Array(2).fill({ level: 'B-LT', visible: { lang: 'fr' } }),
  };
  const files = [
    ...flavours.map((flavour) => ({ flavour, kind: flavour as string, pdf: conforming(flavour) })),
    { flavour: 'A-1b', kind: 'A-1b for a printer', pdf: conforming('A-1b', { cmykIntent: true }) } as const,
  ];
  const cases = files.flatMap((file) => Object.keys(ways).map((way) => ({ ...file, way })));
  let broken: string[][];

  beforeAll(async () => {
    const { client, user, credentialID } = await withBuiltInCertificate(tenant, await tenant.newSigner());
    const csc = new CscClient({ baseUrl: tenant.sandbox.baseUrl, ...client, userID: user.userID, onWarning() {} });
    const signed = [];
    for (const { flavour, pdf, way } of cases) {
      let file: Uint8Array = pdf;
      for (const options of ways[way]) file = await csc.signDocument(file, { credentialID, ...options });
      signed.push({ flavour, pdf: file });
    }
    const unprinted = replaced(withSignature(conforming('A-1b')), '/F 132', '/F 128');
    broken = await brokenRulesOf([...signed, { flavour: 'A-1b', pdf: unprinted }]);
  });

  it.each(cases.map((each, place) => ({ ...each, place })))('passes $kind with $way', ({ place }) => {
    expect(broken[place]).toEqual([]);
  });

  it('fails a widget that is not printed', () => {
    expect(broken.at(-1)).toContain('6.5.3-2');
  });
});

describe('a second signature', async () => {
  const [first, second] = [await localSigner('ECC_NIST_P256'), await localSigner('ECC_NIST_P256', 'CN=Second Signer')];
  const plain = buildPdf(sampleObjects());
  const locking = (lock: string) =>
    signOne(buildPdf(formObjects({ Seal: `/Lock<<${lock}>>` })), first, { field: 'Seal' });
  const cases = [
    { after: 'a visible one', once: await signOne(plain, first, { visible: true }), warns: false },
    { after: 'a certification', once: await signOne(plain, first, { certify: true }), warns: true },
    {
      after: 'a seal that states a permission',
      once: await locking('/Action/Include/Fields[(Seal)]/P 3'),
      warns: true,
    },
    { after: 'a lock on all fields', once: await locking('/Action/All'), warns: true },
    { after: 'a lock on all fields, invisibly', once: await locking('/Action/All'), warns: true, visible: false },
    { after: 'one in PDF/UA', once: await signOne(conforming('UA-1'), first, { visible: true }), warns: true },
  ].map((each, place) => ({ ...each, place, warnings: [] }));
  const twice = [];
  let dss;
  let pyHanko;

  beforeAll(async () => {
    for (const { once, warnings, visible = true } of cases) {
      const image = visible ? transparentPng : undefined;
      twice.push(await signOne(once, second, { visible, image, onWarning: (text) => warnings.push(text) }));
    }
    [pyHanko, dss] = await Promise.all([
      validateAllWithPyHanko(twice, ca.certificatePem),
      validateAllWithDss(twice.map((signed) => ({ signed, anchors: [ca.certificatePem], revocation: 'loopback' }))),
    ]);
  });

  it.each(cases)('after $after passes, with a warning just if pyHanko objects', async ({ place, warns, warnings }) => {
    expect(dss[place].map(({ indication }) => indication)).toEqual(['TOTAL_PASSED', 'TOTAL_PASSED']);
    expect((await pdfsig(twice[place], ca.certificatePem)).signatures).toMatchObject(Array(2).fill({ valid: true }));
    expect([pyHanko[place].map(({ accepted }) => accepted), warnings.length]).toEqual([[!warns, true], Number(warns)]);
  });
});

it('poppler draws the letters of an OpenType font, and only the opaque half of an image', async () => {
  const signer = await localSigner('ECC_NIST_P256', 'CN=契契契');
  const box = { x: 100, y: 100, width: 400, height: 60 };
  for (const file of [buildPdf(sampleObjects()), conforming('A-1b')]) {
    const signed = await signOne(file, signer, { visible: true, box, font, image: transparentPng });
    expect((await wordsOf(signed)).map(({ text }) => text)).toContain('契契契');
    const ink = (x: number, width: number) => inkOf(signed, { x, y: 110, width, height: 40 });
    expect([await ink(105, 40), await ink(165, 40)]).toEqual([40 * 40, 0]);
    expect(await inkOf(signed, { x: 224, y: 126, width: 42, height: 12 })).toBeGreaterThan(250);
  }
});
