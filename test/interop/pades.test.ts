import { beforeAll, describe, expect, it } from 'vitest';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { ca, localSigner, signOne } from '../pdf/local-signer.ts';
import { validateWithDss } from '../tools/dss.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { validateWithPyHanko } from '../tools/pyhanko.ts';
import { samplePdf, withChangedText } from '../tools/sample-pdf.ts';

async function verdicts(pdf: Uint8Array, caPem = ca.certificatePem) {
  const [poppler, pyHanko, dss] = await Promise.all([
    pdfsig(pdf, caPem),
    validateWithPyHanko(pdf, caPem),
    validateWithDss(pdf, caPem),
  ]);
  return { pdfsig: poppler.signatures, pyHanko, dss };
}

describe('a PDF that is signed twice passes every validator', () => {
  it.each([
    ['RSA_2048', 'ECC_NIST_P256', 'a classic table'],
    ['ECC_NIST_P384', 'RSA_3072', 'an xref stream'],
    ['RSA_4096', 'ECC_NIST_P521', 'an xref stream'],
  ] as const)('%s, then %s, with %s', async (first, second, index) => {
    const unsigned = await samplePdf({ xrefStream: index === 'an xref stream' });
    const once = await signOne(unsigned, await localSigner(first), { reason: 'Approved (final)', location: 'Zürich' });
    const twice = await signOne(once, await localSigner(second));

    expect(await verdicts(twice)).toMatchObject({
      pdfsig: Array(2).fill({ valid: true, trusted: true }),
      pyHanko: Array(2).fill({ valid: true, trusted: true, accepted: true }),
      dss: Array(2).fill({ format: 'PAdES-BASELINE-B', indication: 'TOTAL_PASSED' }),
    });
  });
});

describe('every validator rejects', () => {
  let signed;
  beforeAll(async () => {
    signed = await signOne(await samplePdf(), await localSigner('RSA_2048'));
  });

  it('a changed PDF', async () => {
    expect(await verdicts(withChangedText(signed))).toMatchObject({
      pdfsig: [{ valid: false }],
      pyHanko: [{ valid: false, accepted: false }],
      dss: [{ indication: 'TOTAL_FAILED', subIndication: 'HASH_FAILURE' }],
    });
  });

  it("another CA's signer", async () => {
    expect(await verdicts(signed, (await createThrowawayCa()).certificatePem)).toMatchObject({
      pdfsig: [{ valid: true, trusted: false }],
      pyHanko: [{ valid: true, trusted: false, accepted: false }],
      dss: [{ indication: 'INDETERMINATE' }],
    });
  });
});
