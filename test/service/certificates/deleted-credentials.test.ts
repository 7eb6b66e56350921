import { expect, test } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { LARGE_CRL_BYTES } from '../../../lib/aws/runtime/metrics.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { insert, modify } from '../../../lib/aws/store/write.ts';
import { reminderKey } from '../../../lib/directory/credentials/reminders.ts';
import { crlEntry } from '../../../lib/formats/certificates/building/build-crl.ts';
import { revocationListKey, revocationPageKey } from '../../../lib/records/items/built-in-ca.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { importFrom } from '../../support/pki/import.ts';
import { DAY, fetchCrl, newProfile, newProfileSigner } from '../../support/profiles.ts';
import { newSelfServiceApp } from '../../support/self-service.ts';
import { startStandInPki } from '../../support/stand-in-pki.ts';

const tenant = useSandbox();
const maintenance = useMaintenance(tenant);
const inContext = (work) => withContext(tenant.sandbox.service, 'test', work);
const warningsOf = ({ headers }) => headers.get('x-warnings') ?? '';

test('deleting warns that the certificates stay valid, and they can be revoked after the user has gone too', async () => {
  const signer = await newProfileSigner(tenant, await newProfile(tenant));
  const serialNumbers = [signer.created, await ok(signer.renew())].map((each) => each.certificate.serialNumber);
  expect(warningsOf(await tenant.admin('DELETE', signer.path))).toContain('stays valid');
  await ok(tenant.admin('DELETE', `/users/${signer.userID}`));
  await maintenance.after(DAY);
  for (const reason of ['affiliationChanged', 'keyCompromise']) {
    expect(await ok(signer.revoke(reason))).toMatchObject({
      deleted: true,
      userID: signer.userID,
      revocation: { reason: 'affiliationChanged', unconfirmed: [] },
    });
  }
  expect((await fetchCrl(tenant)).serialNumbers).toEqual(expect.arrayContaining(serialNumbers));
  const events = (await tenant.audit({ credentialID: signer.credentialID })).map(({ event }) => event);
  expect(events.slice(-3)).toEqual(['credential.revoked', 'certificate.revoked', 'certificate.revoked']);
});

test('nothing is kept once the last certificate has expired, and a revoked one draws no warning', async () => {
  const signer = await newProfileSigner(tenant, await newProfile(tenant));
  await ok(signer.revoke());
  expect(warningsOf(await tenant.admin('DELETE', signer.path))).toBe('');
  await maintenance.after(31 * DAY);
  expect((await signer.revoke()).status).toBe(404);
  expect(await inContext((context) => readItem(context, reminderKey(signer.credentialID)))).toBeUndefined();
});

test('a revocation that version 0.2.0 owed for a deleted credential is delivered', async () => {
  const { credentialID, path, created } = await newProfileSigner(tenant, await newProfile(tenant));
  await ok(tenant.admin('DELETE', path));
  const asBefore = ({ remains, ...rest }) => ({
    ...rest,
    certificateExpiry: 1,
    owed: { reason: 'keyCompromise', certificates: remains.issuance.certificates },
  });
  await inContext((context) => modify(context, reminderKey(credentialID), asBefore));
  await maintenance.run();
  expect((await fetchCrl(tenant)).serialNumbers).toContain(created.certificate.serialNumber);
});

test('for an imported certificate, both answers name the serial number that its CA must revoke', async () => {
  const [pki, signer] = [await startStandInPki(), await tenant.newSigner()];
  await importFrom(pki, tenant, signer).finally(pki.close);
  const path = `/credentials/${signer.credentialID}`;
  const { serialNumber } = (await ok(tenant.admin('GET', path))).certificate;
  expect(warningsOf(await tenant.admin('DELETE', path))).toContain(serialNumber);
  expect((await ok(tenant.admin('POST', `${path}/revoke`))).warnings).toEqual([expect.stringContaining(serialNumber)]);
});

test("an owner cannot have a certificate revoked that was imported into a profile's credential", async () => {
  const [pki, app] = [await startStandInPki(), await newSelfServiceApp(tenant)];
  const request = { userID: app.user.userID, certificateProfile: await newProfile(tenant, { subject: 'CN={userID}' }) };
  const credential = await ok(tenant.admin('POST', '/credentials', request));
  await importFrom(pki, tenant, credential).finally(pki.close);
  const { credentialID } = credential;
  const answer = await app.remove(await app.deletionToken(credentialID), {
    credentialID,
    revoke: true,
    revocationReason: 1,
  });
  expect(answer.status).toBe(400);
});

test("a CRL that grows large is a warning to who revokes, stands with the authority, and is maintenance's metric", async () => {
  const signer = await newProfileSigner(tenant, await newProfile(tenant));
  const entries = Buffer.concat(Array(2200).fill(crlEntry('7F'.repeat(16), new Date(), 'superseded')));
  const grow = (pages: number) =>
    inContext(async (context) => {
      await insert(context, revocationPageKey('full'), { entries });
      const listKey = revocationListKey(context.settings.builtInCa);
      await modify(context, listKey, (list) => ({ ...list, pages: Array(pages).fill('full'), signed: undefined }));
    });
  await grow(10);
  const warnings = [expect.stringContaining('CRL has grown to 1.0 MB')];
  expect(await ok(signer.revoke())).toMatchObject({ warnings });
  expect(await ok(tenant.admin('GET', '/authorities/built-in'))).toMatchObject({ warnings });
  expect((await maintenance.run()).CrlSize).toBeGreaterThanOrEqual(LARGE_CRL_BYTES);
  await grow(46);
  expect(await tenant.call('/ca/crl')).toMatchObject({ status: 503, text: expect.stringContaining('too large') });
});
