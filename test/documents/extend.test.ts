import { X509Certificate } from 'node:crypto';
import { afterEach, expect, it, vi } from 'vitest';
import { extendPdf } from '../../lib/documents/extend.ts';
import { listSignatures } from '../../lib/pdf/signatures.ts';
import { allBytes } from '../../lib/pdf/source.ts';
import { readValidationData } from '../../lib/pdf/validation-data.ts';
import { certify, daysFromNow, roles } from '../support/pki/certificates.ts';
import { samplePdf, withChangedText } from '../tools/sample-pdf.ts';
import { useLocalEngine } from './local-engine.ts';

const { pki, services, holder, signOne } = await useLocalEngine();
const unsigned = await samplePdf();
const signedAt = (level) => signOne({ format: 'PAdES', level, document: unsigned });
const extend = (pdf: Uint8Array, roots = [pki.root.der]) => extendPdf(pdf, { roots, services });

afterEach(() => vi.useRealTimers());

it.each([
  ['B-B', 2],
  ['B-T', 1],
  ['B-LTA', 2],
])('a PDF at %s keeps its bytes, and then has %i document time stamps', async (level, count) => {
  const signed = await signedAt(level);
  const { output, warnings } = await extend(signed);
  expect(allBytes(output).subarray(0, signed.length).equals(signed)).toBe(true);
  expect(listSignatures(output).filter(({ isTimestamp }) => isTimestamp)).toHaveLength(count);
  expect(readValidationData(output).certificates).toEqual(expect.arrayContaining([holder.der, pki.unit.der]));
  expect(warnings).toEqual([]);
});

it('asks nobody about certificates that do not chain to a trusted root', async () => {
  const signed = await signedAt('B-B');
  const namesake = certify(/CN=(.*)/.exec(new X509Certificate(pki.root.der).subject)[1], undefined, {
    extensions: roles.authority,
  });
  for (const roots of [[], [namesake.der]]) {
    await expect(extend(signed, roots)).rejects.toThrow(
      '"CN=Stand-in signer" of "Signature1" does not chain to a trusted root',
    );
  }
  expect(pki.requests).toEqual([]);
});

it('refuses a PDF that is unsigned, or was changed', async () => {
  await expect(extend(unsigned)).rejects.toThrow('the PDF has no signature');
  await expect(extend(withChangedText(await signedAt('B-B')))).rejects.toThrow('was changed after it was signed');
});

it('refuses a revoked certificate, unless the PDF was archived before', async () => {
  const [stamped, archived] = [await signedAt('B-LT'), await signedAt('B-LTA')];
  pki.revoke(holder);
  await expect(extend(stamped)).rejects.toMatchObject({ reason: 'certificate_revoked' });
  expect((await extend(archived)).warnings).toEqual([expect.stringContaining('was revoked')]);
});

it('refuses an expired certificate, unless the PDF holds its validation data', async () => {
  const [stamped, longTerm] = [await signedAt('B-T'), await signedAt('B-LT')];
  vi.useFakeTimers({ toFake: ['Date'], now: daysFromNow(400) });
  await expect(extend(stamped)).rejects.toThrow('expired at');
  expect(listSignatures((await extend(longTerm)).output)).toHaveLength(2);
});
