import { verify, X509Certificate } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { ok } from '../support/http.ts';
import { useMaintenance } from '../support/maintenance.ts';
import { checkOutRelease } from './release.ts';
import { helpersOf, startRelease } from './running-release.ts';

const release = await checkOutRelease('0.2.0');
const { DAY, cmpFields, fetchCrl, newAuthority, newProfile, newProfileSigner, newSelfServiceApp, startStandInCmp } =
  await helpersOf(release, 'support/profiles', 'support/self-service', 'authorities/stand-in-cmp');

const clock = {};
const maintenance = useMaintenance(clock);
const serialOf = ({ created }) => created.certificate.serialNumber;

test('the built-in CA and its revocations, profiles, renewals, and what is open at an outside CA', async () => {
  const { tenant, upgrade } = await startRelease(release);
  const profile = await newProfile(tenant);
  const [renewing, revoked, revokedLater] = await Promise.all([1, 2, 3].map(() => newProfileSigner(tenant, profile)));
  await ok(revoked.revoke());
  const selfService = await newSelfServiceApp(tenant);
  const deletion = { credentialID: await selfService.created(), revoke: true, revocationReason: 5 };
  const deletionToken = await selfService.deletionToken(deletion.credentialID);

  const cmp = await startStandInCmp();
  onTestFinished(cmp.close);
  const outsideProfile = await newProfile(tenant, { authority: await newAuthority(tenant, cmpFields(cmp)) });
  const owed = await newProfileSigner(tenant, outsideProfile);
  cmp.slow = true;
  const ordered = await newProfileSigner(tenant, outsideProfile);
  cmp.down = true;
  expect((await ok(owed.revoke())).revocation.unconfirmed).toEqual([serialOf(owed)]);

  const caCertificate = async () => (await tenant.call('/ca/certificate', { headers: { accept: '*/*' } })).bytes;
  const collections = ['/authorities', '/certificate-profiles'];
  const lists = () => Promise.all(collections.map(async (path) => (await ok(tenant.admin('GET', path))).items));
  const [ca, crl, listed] = [new X509Certificate(await caCertificate()), await fetchCrl(tenant), await lists()];

  await upgrade();

  expect(await lists()).toMatchObject(listed);
  expect(ca.raw.equals(await caCertificate())).toBe(true);
  expect((await fetchCrl(tenant)).serialNumbers).toEqual([serialOf(revoked)]);
  expect((await revoked.csc('credentials/authorize', { numSignatures: 1 })).text).toContain('is revoked');
  expect((await renewing.signAndVerify()).serialNumber).toBe(serialOf(renewing));
  expect((await (await newProfileSigner(tenant, profile)).signAndVerify()).verify(ca.publicKey)).toBe(true);
  await ok(revokedLater.revoke());
  const next = await fetchCrl(tenant);
  expect(next.serialNumbers).toEqual([revoked, revokedLater].map(serialOf));
  expect([next.number > crl.number, verify('sha256', next.signed, ca.publicKey, next.signature)]).toEqual([true, true]);
  await ok(selfService.remove(deletionToken, deletion));
  expect((await fetchCrl(tenant)).serialNumbers).toHaveLength(3);

  // Maintenance finds its work by the reminders that the release wrote.
  Object.assign(clock, { sandbox: tenant.sandbox, connect: (target) => tenant.connect(target) });
  cmp.behave();
  await maintenance.after(3600);
  expect([...cmp.revoked.keys()]).toEqual([serialOf(owed)]);
  expect((await ordered.signAndVerify()).serialNumber).toBe(cmp.issued[1].serialNumber);
  await maintenance.after(21 * DAY);
  const renewed = await renewing.signAndVerify();
  expect([renewed.serialNumber === serialOf(renewing), renewed.verify(ca.publicKey)]).toEqual([false, true]);
});
