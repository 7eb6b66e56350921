import { X509Certificate } from 'node:crypto';
import { afterEach, expect, it, vi } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import { hashAlgorithms } from '../../lib/basics/algorithms/algorithms.ts';
import { readSignedData } from '../../lib/formats/cms/signed-data.ts';
import { readSignerInfo } from '../../lib/formats/cms/signer-info.ts';
import { reserveTimestamp } from '../../lib/formats/documents/pades/pades.ts';
import { allBytes, bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { appendValidationData, readValidationData } from '../../lib/formats/pdf/signing/validation-data.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { RevocationChecker } from '../../lib/formats/revocation/checker.ts';
import { extendPdf } from '../../lib/formats/verification/extend.ts';
import { useLocalEngine } from '../documents/local-engine.ts';
import { certify, daysFromNow, roles } from '../support/pki/certificates.ts';
import { buildPdf, replaced, stream } from '../tools/pdf-builder.ts';
import { samplePdf, withChangedText } from '../tools/sample-pdf.ts';

const { pki, services, holder, signOne } = await useLocalEngine();
const unsigned = await samplePdf();
const signedAt = (level) => signOne({ format: 'PAdES', level, document: unsigned });
const extend = (pdf: Uint8Array, roots = [pki.root.der]) => extendPdf(pdf, { roots, services });
const withData = (pdf, data) => allBytes(appendValidationData(bytesSource(pdf), data));
const certificatesAlone = { certificates: holder.chain, ocspResponses: [], crls: [] };
const hash = hashAlgorithms.sha256;

async function withDocumentStamp(pdf) {
  const { digest, embed } = reserveTimestamp(bytesSource(pdf), hash);
  return allBytes(embed((await services.timestamp({ digest, hash })).token));
}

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
      '"Signature1" cannot be extended. The certificate "CN=Stand-in signer" does not chain to a trusted root',
    );
  }
  expect(pki.requests).toEqual([]);
});

it('refuses a PDF that is unsigned, or was changed', async () => {
  await expect(extend(unsigned)).rejects.toThrow('the PDF has no signature');
  await expect(extend(withChangedText(await signedAt('B-B')))).rejects.toThrow('was changed after it was signed');
});

it("refuses a signature whose time stamp is another signature's", async () => {
  const timestamp = () => services.timestamp({ digest: Buffer.alloc(hash.bytes), hash });
  const signed = await signOne({ format: 'PAdES', level: 'B-T', document: unsigned }, { services: { timestamp } });
  await expect(extend(signed)).rejects.toThrow('is for another signature');
});

it('does not take stored certificates for proof that they were good', async () => {
  const stamped = await withDocumentStamp(withData(await signedAt('B-B'), certificatesAlone));
  pki.revoke(holder);
  await expect(extend(stamped)).rejects.toMatchObject({ reason: 'certificate_revoked' });
  pki.reset();
  vi.useFakeTimers({ toFake: ['Date'], now: daysFromNow(400) });
  await expect(extend(stamped)).rejects.toThrow('expired at');
});

it('does not take a time stamp from after the expiry for proof that a certificate was used in time', async () => {
  const signed = withData(await signedAt('B-B'), await new RevocationChecker().collect([holder.der], holder.chain));
  vi.useFakeTimers({ toFake: ['Date'], now: daysFromNow(400) });
  await expect(extend(await withDocumentStamp(signed))).rejects.toThrow('expired at');
});

it('refuses a signature that does not verify, though its document is unchanged', async () => {
  const signed = await signedAt('B-B');
  const { signature } = readSignerInfo(readSignedData(listSignatures(bytesSource(signed))[0].contents).signerInfos[0]);
  const hex = signature.toString('hex').toUpperCase();
  const forged = replaced(signed, hex, hex.slice(0, -1) + (hex.endsWith('0') ? '1' : '0'));
  await expect(extend(forged)).rejects.toThrow('It does not verify against its certificate.');
  expect(pki.requests).toEqual([]);
});

it('extends what was stamped before its certificate was revoked, and refuses what was not', async () => {
  const [bare, stamped, archived] = [await signedAt('B-B'), await signedAt('B-T'), await signedAt('B-LTA')];
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 5000 });
  pki.revoke(holder, 'superseded');
  await expect(extend(bare)).rejects.toMatchObject({ reason: 'certificate_revoked' });
  for (const pdf of [stamped, archived]) {
    const { output, warnings } = await extend(pdf);
    expect(warnings).toEqual([expect.stringContaining('was revoked')]);
    const report = await verifyDocument(allBytes(output), { trust: [pki.root.der], offline: true });
    expect(report.signatures).toMatchObject([{ verdict: 'valid', level: 'B-LTA' }]);
  }
});

it('refuses what was signed after its revocation, though an older CRL in the file says otherwise', async () => {
  const older = await new RevocationChecker().collect([holder.der], holder.chain);
  pki.revoke(holder);
  await expect(extend(withData(await signedAt('B-T'), older))).rejects.toMatchObject({ reason: 'certificate_revoked' });
});

it('does not archive old answers when no fresh ones can be had', async () => {
  const signed = await signedAt('B-LT');
  Object.assign(pki.faults, { ocsp: 'down', crl: 'down' });
  await expect(extend(signed)).rejects.toMatchObject({ reason: 'unavailable' });
});

it('warns of a later change to a page, and refuses one that a certification forbids', async () => {
  const changed = async (envelope) =>
    buildPdf({ 4: stream('') }, {}, await signOne({ format: 'PAdES', envelope, document: unsigned }));
  expect((await extend(await changed('Revision'))).warnings).toEqual([expect.stringContaining('A page was changed')]);
  await expect(extend(await changed('Certification'))).rejects.toThrow('its certification forbids');
});

it('renews a PDF that has only a trusted document time stamp', async () => {
  const stamped = await withDocumentStamp(unsigned);
  expect(listSignatures((await extend(stamped)).output)).toHaveLength(2);
  await expect(extend(stamped, [])).rejects.toThrow('does not chain to a trusted root');
});

it('refuses an expired certificate, unless the PDF holds its validation data', async () => {
  const [stamped, longTerm] = [await signedAt('B-T'), await signedAt('B-LT')];
  vi.useFakeTimers({ toFake: ['Date'], now: daysFromNow(400) });
  await expect(extend(stamped)).rejects.toThrow('expired at');
  expect(listSignatures((await extend(longTerm)).output)).toHaveLength(2);
});

it('believes a stored OCSP answer whose responder has since expired', async () => {
  const signer = certify('Responder', pki.intermediate, { extensions: roles.responder, notAfter: daysFromNow(7) });
  pki.faults.ocsp = { signer };
  const signed = await signedAt('B-LT');
  expect(readValidationData(bytesSource(signed)).certificates).toContainEqual(signer.der);
  pki.reset();
  vi.useFakeTimers({ toFake: ['Date'], now: daysFromNow(400) });
  const withoutCrls = Buffer.from(signed.toString('latin1').replace('/CRLs', '/None'), 'latin1');
  expect(listSignatures((await extend(withoutCrls)).output)).toHaveLength(2);
});
