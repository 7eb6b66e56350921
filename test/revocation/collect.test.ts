import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { callOutside } from '../../lib/basics/outside-call.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { pathOf } from '../../lib/formats/certificates/checking/issuers.ts';
import { factsOf } from '../../lib/formats/certificates/reading/certificate-facts.ts';
import { RevocationChecker } from '../../lib/formats/revocation/checker.ts';
import { certify, daysFromNow, extension, roles } from '../support/pki/certificates.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';

let pki;
beforeAll(async () => {
  pki = await startStandInPki();
});
beforeEach(() => pki.reset());
afterAll(() => pki.close());

const collect = ({ der: leaf, chain }) => new RevocationChecker().collect([leaf], chain);
const refusal = (reason, text) => ({ reason, message: expect.stringContaining(text) });

test('completes the chains, and asks each address once for a whole batch', async () => {
  const signer = pki.issue();
  const checker = new RevocationChecker();
  const [data] = await Promise.all(Array.from({ length: 5 }, () => checker.collect([signer.der, pki.unit.der])));
  const expected = [signer, pki.unit, pki.responder, pki.intermediate, pki.root].map((holder) => holder.der);
  expect(data.certificates.toSorted(Buffer.compare)).toEqual(expected.toSorted(Buffer.compare));
  expect([data.ocspResponses.length, data.crls.length]).toEqual([1, 2]);
  expect(pki.requests.toSorted()).toEqual(['/ca.cer', '/ca.crl', '/ocsp', '/root.cer', '/root.crl']);
});

test('has every call for known chains under way before the first is answered', async () => {
  const signer = pki.issue();
  const openAtStart = [];
  let open = 0;
  const call = (request) => {
    openAtStart.push(++open);
    return callOutside(request).finally(() => open--);
  };
  await new RevocationChecker({ call }).collect([signer.der, pki.unit.der], signer.chain);
  expect(openAtStart).toEqual([1, 2, 3]);
});

test('names a revoked intermediate, even when the signer cannot be checked', async () => {
  pki.revoke(pki.intermediate);
  pki.faults = { ocsp: 'down', crl: 'down' };
  await expect(collect(pki.issue())).rejects.toMatchObject(refusal('certificate_revoked', 'CN=Stand-in CA'));
});

test('gives nothing when the data for the intermediate alone is out of reach', async () => {
  pki.faults.rootCrl = 'slow';
  const { der: leaf, chain } = pki.issue();
  const checker = new RevocationChecker({ signal: AbortSignal.timeout(300) });
  await expect(checker.collect([leaf], chain)).rejects.toMatchObject(refusal('unavailable', 'did not answer in time'));
});

test.each([
  ['names no http address', () => pki.issue({ pointers: [] })],
  ['names no http address', () => pki.issue({ addresses: { crl: pki.url.replace('http', 'ldap') } })],
  ['cannot be read', () => pki.issue({ extensions: [extension('2.5.29.37', der.NULL)] })],
  ['has expired', () => pki.issue({ notAfter: daysFromNow(-1) })],
  ['is not in the chain', () => ({ ...pki.issue({ pointers: ['crl'] }), chain: [] })],
  ['is not in the chain', () => certify('Issued by a signer', pki.issue())],
])('says when there can be no data: %s', async (text, holder) => {
  await expect(collect(holder())).rejects.toMatchObject(refusal('validation_data_missing', text));
});

test('does not take any certificate at the address for the issuer', async () => {
  const signer = pki.issue({ addresses: { issuer: `${pki.url}/root.cer` } });
  await expect(collect({ ...signer, chain: [] })).rejects.toMatchObject(refusal('unavailable', 'does not hold'));
});

test('asks nothing about a self-signed certificate, or one that is never revoked', async () => {
  const noRevAvail = extension('2.5.29.56', der.NULL);
  for (const holder of [certify('Own', undefined), certify('Short', pki.root, { extensions: [noRevAvail] })]) {
    expect(await collect(holder)).toEqual({ certificates: holder.chain, ocspResponses: [], crls: [] });
  }
  expect(pki.requests).toEqual([]);
});

test('a path ends at a root rather than at its cross-certificate, and never at a namesake', () => {
  const { x509, publicKey } = factsOf(pki.root.der);
  const name = x509.subject.slice('CN='.length);
  const extensions = roles.authority;
  const older = certify('Older root', undefined, { extensions });
  const cross = certify(name, older, { extensions, publicKey: publicKey.export({ type: 'spki', format: 'der' }) });
  const signer = pki.issue();
  const pool = [certify(name, undefined, { extensions }).der, ...cross.chain, ...signer.chain].map(factsOf);
  expect(pathOf(factsOf(signer.der), pool).map((member) => member.der)).toEqual(signer.chain);
});
