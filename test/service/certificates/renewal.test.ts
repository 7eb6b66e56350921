import { verify } from 'node:crypto';
import { DescribeKeyCommand, KMSClient } from '@aws-sdk/client-kms';
import { expect, test } from 'vitest';
import { createThrowawayCa } from '../../../infra/local/throwaway-ca.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { DAY, fetchCrl, newProfile, newProfileSigner } from '../../support/profiles.ts';

const tenant = useSandbox();
const maintenance = useMaintenance(tenant);

const serialOf = async (signer) => (await signer.show()).certificate.serialNumber;

test('a credential signs through three renewals, each after two thirds of the validity', async () => {
  const signer = await newProfileSigner(tenant, await newProfile(tenant, { validity: 9 * DAY }));
  const serialNumbers = [await serialOf(signer)];
  for (let renewal = 0; renewal < 3; renewal++) {
    expect(await maintenance.after(6 * DAY - 600)).toMatchObject({ CertificatesNearExpiry: 0 });
    expect(await serialOf(signer)).toBe(serialNumbers.at(-1));
    await maintenance.advance(1200);
    // Two runs at once, as two sandboxes on one store make them.
    expect(await Promise.all([maintenance.run(), maintenance.run()])).toMatchObject(
      Array(2).fill({ CertificateProblems: 0 }),
    );
    serialNumbers.push((await signer.signAndVerify()).serialNumber);
  }
  const renewals = (await tenant.audit({ credentialID: signer.credentialID })).filter(
    ({ event }) => event === 'credential.renewed',
  );
  expect(renewals).toMatchObject(serialNumbers.slice(1).map((target) => ({ target, actor: 'maintenance' })));

  await ok(signer.revoke());
  const listed = (await fetchCrl(tenant)).serialNumbers;
  expect(serialNumbers.map((each) => listed.includes(each))).toEqual([false, false, true, true]);
  await ok(tenant.admin('DELETE', signer.path));
});

test('no certificate is renewed for a disabled credential or a user who is gone, nor one that was imported', async () => {
  const profile = await newProfile(tenant);
  const [disabled, gone, imported] = await Promise.all([1, 2, 3].map(() => newProfileSigner(tenant, profile)));
  await ok(tenant.admin('PATCH', disabled.path, { status: 'disabled' }));
  await ok(tenant.admin('DELETE', `/users/${gone.userID}`));
  const order = { publicKeyPem: imported.created.publicKey, subject: 'CN=Imported' };
  const upload = { method: 'PUT', token: tenant.adminToken, body: await (await createThrowawayCa()).issue(order) };
  expect(await ok(tenant.call(`/admin${imported.path}/certificate`, upload))).not.toHaveProperty('authority');

  const serials = () => Promise.all([disabled, gone, imported].map(serialOf));
  const before = await serials();
  await maintenance.after(40 * DAY);
  expect(await serials()).toEqual(before);

  await ok(tenant.admin('PATCH', disabled.path, { status: 'enabled' }));
  await maintenance.after(3700);
  expect(await disabled.signAndVerify()).toBeTruthy();
  expect((await ok(imported.renew())).certificate.subjectDN).toBe('CN=Imported');
});

test('a credential that waits for its owner is certified and renewed', async () => {
  const signer = await newProfileSigner(tenant, await newProfile(tenant), { ownerSets: ['pin'] });
  await maintenance.after(21 * DAY);
  expect(await serialOf(signer)).not.toBe(signer.created.certificate.serialNumber);
});

test('with renew: false, the credential and its key go once the certificate has expired', async () => {
  const profile = await newProfile(tenant, { renew: false, validity: 900 });
  const signer = await newProfileSigner(tenant, profile);
  await maintenance.after(800);
  expect(await serialOf(signer)).toBe(signer.created.certificate.serialNumber);
  await maintenance.after(200);
  expect((await tenant.admin('GET', signer.path)).status).toBe(404);
  const kms = new KMSClient({ endpoint: tenant.sandbox.kmsEndpoint });
  const { KeyMetadata } = await kms.send(new DescribeKeyCommand({ KeyId: signer.created.keyArn }));
  expect(KeyMetadata.KeyState).toBe('PendingDeletion');
  expect((await tenant.audit({ credentialID: signer.credentialID })).at(-1)).toMatchObject({
    event: 'credential.deleted',
    actor: 'maintenance',
  });
  await ok(tenant.admin('DELETE', `/certificate-profiles/${profile}`));
});

test('the CRL is served as it is for an hour, and then signed again', async () => {
  const first = await fetchCrl(tenant);
  await maintenance.advance(3000);
  expect((await fetchCrl(tenant)).bytes).toEqual(first.bytes);
  await maintenance.advance(3 * DAY);
  const { number, thisUpdate, nextUpdate, signed, signature } = await fetchCrl(tenant);
  expect(number).toBe(first.number + 1);
  expect([thisUpdate <= new Date(), nextUpdate - thisUpdate]).toEqual([true, DAY * 1000]);
  expect(verify('sha256', signed, tenant.sandbox.caCertificate, signature)).toBe(true);
});
