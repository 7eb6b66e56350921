import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { create, modify } from '../../../lib/aws/store/write.ts';
import { sweepCertificateStatus } from '../../../lib/directory/certificates/status-sweep.ts';
import { maintain } from '../../../lib/directory/maintenance.ts';
import { credentialKey } from '../../../lib/records/items/credential.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument } from '../../support/documents.ts';
import { ok } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { importFrom } from '../../support/pki/import.ts';
import { startStandInPki } from '../../support/stand-in-pki.ts';

const tenant = useSandbox();
const moveClock = useClock();
const DAY = 86_400;
let pki;
let days = 0;

beforeAll(async () => {
  pki = await startStandInPki();
});
afterAll(() => pki.close());
// Each test has a day of its own, on which no round has begun.
beforeEach(async () => {
  days += 3;
  moveClock(days * DAY);
  pki.reset();
  await tenant.connect(tenant.sandbox);
});

const runMaintenance = () => maintain(tenant.sandbox.service, 'maintenance');
const inContext = (work) => withContext(tenant.sandbox.service, 'test', work);
const stored = ({ credentialID }) => inContext((context) => readItem(context, credentialKey(credentialID)));

async function newSigner(options?) {
  const signer = await tenant.newSigner();
  return { ...signer, issued: await importFrom(pki, tenant, signer, options) };
}

test.each(['ocsp', 'crl'])('a revocation by %s stops that credential for good, and its open SAD too', async (way) => {
  const [signer, other] = [await newSigner({ pointers: [way] }), await newSigner({ pointers: [way] })];
  const { credentialID } = signer;
  const documents = [newDocument()];
  const SAD = await signer.sadFor(documents);
  pki.revoke(signer.issued, 'keyCompromise');
  await runMaintenance();

  await tenant.admin('PATCH', `/credentials/${credentialID}`, { status: 'enabled' });
  expect((await signer.sign(SAD, documents)).text).toContain('revoked');
  expect((await ok(signer.csc('credentials/info', { credentialID }))).cert.status).toBe('revoked');
  expect(await tenant.audit({ credentialID })).toContainEqual(
    expect.objectContaining({ event: 'credential.revoked', actor: 'maintenance', description: 'keyCompromise' }),
  );
  await ok(other.sign(await other.sadFor(documents), documents));
});

test('a CA that is down or forged stops nothing, is reported, and is asked again the next day', async () => {
  const signer = await newSigner();
  pki.revoke(signer.issued);
  pki.faults = { ocsp: 'down', crl: { signer: pki.root } };
  await runMaintenance();
  const documents = [newDocument()];
  await ok(signer.sign(await signer.sadFor(documents), documents));
  expect(tenant.logs).toContainEqual(expect.objectContaining({ level: 'warn', credentialID: signer.credentialID }));
  expect(tenant.logs.findLast(({ message }) => message === 'Maintenance').CertificatesUnchecked).toBeGreaterThan(0);

  Object.assign(pki, { faults: {}, requests: [] });
  moveClock(DAY - 1);
  await runMaintenance();
  expect(pki.requests).toEqual([]);
  moveClock(1);
  await runMaintenance();
  expect(await stored(signer)).toHaveProperty('revoked.reason', 'keyCompromise');
});

test('a hold only disables the credential', async () => {
  const signer = await newSigner();
  pki.revoke(signer.issued, 'certificateHold');
  await runMaintenance();
  expect(await stored(signer)).toSatisfy(({ status, revoked }) => status === 'disabled' && !revoked);
});

test.each([
  ['keyCompromise', true],
  ['superseded', false],
])('while a renewal is outstanding, a revocation for %s stops the credential: %s', async (reason, stops) => {
  const signer = await newSigner();
  await inContext((context) =>
    modify(context, credentialKey(signer.credentialID), (credential) => {
      const latest = { authority: 'outside', serialNumber: credential.chain.serialNumber, renewAt: 0 };
      return { ...credential, certificateProfile: 'p', issuance: { latest, certificates: [], order: { since: 0 } } };
    }),
  );
  pki.revoke(signer.issued, reason);
  await inContext(sweepCertificateStatus);
  expect('revoked' in (await stored(signer))).toBe(stops);
});

test('a revocation that the daily check has not seen yet stops a renewal', async () => {
  const signer = await newSigner();
  await inContext((context) =>
    modify(context, credentialKey(signer.credentialID), (credential) => {
      const latest = { authority: 'outside', serialNumber: credential.chain.serialNumber, renewAt: 0 };
      return { ...credential, certificateProfile: 'p', issuance: { latest, certificates: [] } };
    }),
  );
  pki.revoke(signer.issued, 'keyCompromise');
  const { body } = await tenant.admin('POST', `/credentials/${signer.credentialID}/renew`);
  expect(body.error_description).toContain('revoked');
  expect((await stored(signer)).revoked.reason).toBe('keyCompromise');
});

test('a certificate that is imported while the CA answers about the old one is not stopped', async () => {
  const signer = await newSigner();
  pki.revoke(signer.issued, 'superseded');
  let imported;
  pki.faults.before = () => (imported ??= importFrom(pki, tenant, signer));
  await runMaintenance();
  expect(imported).toBeDefined();
  expect(await stored(signer)).not.toHaveProperty('revoked');
});

test('a run that is out of time leaves the rest to the next, and each fetches a CRL once', async () => {
  const signer = await newSigner({ pointers: ['crl'] });
  const record = await stored(signer);
  const copies = Array.from({ length: 60 }, (_, place) => ({ ...record, credentialID: `zz-${100 + place}` }));
  await inContext((context) =>
    Promise.all(copies.map((copy) => create(context, credentialKey(copy.credentialID), copy))),
  );
  pki.revoke(signer.issued);
  const lateRun = () => inContext((context) => sweepCertificateStatus({ ...context, startedAt: -Infinity }));

  await lateRun();
  expect([await stored(copies[0]), await stored(copies[59])].map(({ revoked }) => !!revoked)).toEqual([true, false]);
  await lateRun();
  expect(await stored(copies[59])).toHaveProperty('revoked');
  expect(pki.requests.filter((path) => path === '/ca.crl')).toHaveLength(2);
});
