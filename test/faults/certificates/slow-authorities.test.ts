import { KMS } from '@aws-sdk/client-kms';
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { startStandInCmp } from '../../authorities/stand-in-cmp.ts';
import { PRIVATE_CA_ARN, startStandInPrivateCa } from '../../authorities/stand-in-private-ca.ts';
import { createKey, inDays } from '../../certificates/keys.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { cmpFields, DAY, newAuthority, newProfile, newProfileSigner } from '../../support/profiles.ts';

const [cmp, privateCa] = [await startStandInCmp(), await startStandInPrivateCa()];
const tenant = useSandbox({ privateCaEndpoint: privateCa.url });
const maintenance = useMaintenance(tenant);
afterAll(() => Promise.all([cmp.close(), privateCa.close()]));
let cmpProfile: string;

beforeAll(async () => {
  cmpProfile = await newProfile(tenant, { authority: await newAuthority(tenant, cmpFields(cmp)) });
});
beforeEach(() => void cmp.behave());

/** Each test leaves nothing for the next one's maintenance. */
async function signerFor({ onTestFinished }, profile = cmpProfile) {
  const signer = await newProfileSigner(tenant, profile);
  onTestFinished(async () => void (await tenant.admin('DELETE', signer.path)));
  return signer;
}

const eventsOf = async ({ credentialID }) => (await tenant.audit({ credentialID })).map(({ event }) => event);

test('AWS Private CA issues, renews and revokes', async (test) => {
  const authority = await newAuthority(tenant, { type: 'aws-private-ca', arn: PRIVATE_CA_ARN });
  const signer = await signerFor(test, await newProfile(tenant, { authority }));
  expect(signer.created).toMatchObject({ authority, certificate: { chain: { length: 3 } } });
  await maintenance.after(21 * DAY);
  expect((await signer.signAndVerify()).serialNumber).toBe(privateCa.issued[1].serialNumber);
  await ok(signer.revoke('affiliationChanged'));
  expect(Object.fromEntries(privateCa.revoked)).toEqual(
    Object.fromEntries(privateCa.issued.map(({ serialNumber }) => [serialNumber, 'AFFILIATION_CHANGED'])),
  );
});

test('a disabled authority is asked for nothing new, and still revokes', async (test) => {
  const authority = await newAuthority(tenant, cmpFields(cmp));
  const certificateProfile = await newProfile(tenant, { authority });
  const signer = await signerFor(test, certificateProfile);
  await ok(tenant.admin('PATCH', `/authorities/${authority}`, { status: 'disabled' }));
  const another = await tenant.admin('POST', '/credentials', { userID: signer.userID, certificateProfile });
  const refusal = { status: 409, text: expect.stringContaining('is disabled') };
  expect([another, await signer.renew()]).toMatchObject([refusal, refusal]);
  expect((await ok(signer.revoke())).revocation.unconfirmed).toEqual([]);
});

describe('a slow CA', () => {
  test('leaves the certificate pending, is asked once, and is an alarm if it lasts', async (test) => {
    cmp.slow = true;
    const issued = cmp.issued.length;
    const signer = await signerFor(test);
    expect(signer.created).toMatchObject({ pending: {}, warnings: [expect.stringContaining('is pending')] });
    expect(signer.created).not.toHaveProperty('certificate');
    expect(await maintenance.run()).toMatchObject({ CertificateProblems: 0 });
    expect(await maintenance.after(1000)).toMatchObject({ CertificateProblems: 1 });
    cmp.slow = false;
    expect(await maintenance.run()).toMatchObject({ CertificateProblems: 0 });
    expect(await signer.signAndVerify()).toBeTruthy();
    expect([cmp.issued.length - issued, (await signer.show()).pending]).toEqual([1, undefined]);
  });

  test('has a certificate revoked that comes after its credential was', async (test) => {
    cmp.slow = true;
    const signer = await signerFor(test);
    await ok(signer.revoke());
    cmp.slow = false;
    await maintenance.run();
    expect(cmp.revoked.get(cmp.issued.at(-1).serialNumber)).toBe(1);
    expect(await signer.show()).not.toHaveProperty('certificate');
  });
});

describe('a CA that is down', () => {
  test('at a renewal raises the alarms while the old certificate still signs, and is asked again', async (test) => {
    const signer = await signerFor(test);
    cmp.down = true;
    expect(await maintenance.after(21 * DAY)).toMatchObject({ CertificateProblems: 1 });
    expect(await maintenance.after(300)).toMatchObject({ CertificateProblems: 1, CertificatesNearExpiry: 1 });
    expect((await signer.show()).pending.problem).toContain('HTTP 503');
    expect((await signer.signAndVerify()).serialNumber).toBe(signer.created.certificate.serialNumber);
    cmp.down = false;
    await maintenance.after(300);
    expect(await maintenance.run()).toMatchObject({ CertificateProblems: 0, CertificatesNearExpiry: 0 });
    expect((await signer.signAndVerify()).serialNumber).toBe(cmp.issued.at(-1).serialNumber);
    const [csrs, failures] = ['credential.csr', 'authority.failed'].map(
      async (name) => (await eventsOf(signer)).filter((event) => event === name).length,
    );
    expect([await csrs, await failures]).toEqual([2, 1]);
  });

  test.for([false, true])('hears of a revocation later (credential deleted meanwhile: %s)', async (deletes, test) => {
    const signer = await signerFor(test);
    const { serialNumber } = signer.created.certificate;
    cmp.down = true;
    expect(await ok(signer.revoke())).toMatchObject({
      certificate: { status: 'revoked' },
      revocation: { unconfirmed: [serialNumber] },
      warnings: [expect.stringContaining('has not confirmed')],
    });
    if (deletes) await ok(tenant.admin('DELETE', signer.path));
    expect(await maintenance.after(300)).toMatchObject({ CertificateProblems: 1 });
    cmp.down = false;
    expect(await maintenance.after(300)).toMatchObject({ CertificateProblems: 0 });
    expect(cmp.revoked.get(serialNumber)).toBe(1);
    expect((await eventsOf(signer)).at(-1)).toBe('certificate.revoked');
  });

  test('hears of a revocation that came while the credential was being deleted', async (test) => {
    const signer = await signerFor(test);
    const { dynamodb } = tenant.sandbox.service;
    const send = dynamodb.send.bind(dynamodb);
    const spy = vi.spyOn(dynamodb, 'send').mockImplementation(async (command, options) => {
      if (command.input.Key?.pk.S === `credential#${signer.credentialID}`) {
        spy.mockRestore();
        await ok(signer.revoke());
      }
      return send(command, options);
    });
    cmp.down = true;
    await ok(tenant.admin('DELETE', signer.path));
    cmp.down = false;
    await maintenance.after(300);
    expect(cmp.revoked.get(signer.created.certificate.serialNumber)).toBe(1);
  });
});

describe('what a CA returns is checked', () => {
  const unfit = [
    ['for another key', { publicKey: createKey().publicKey }, 'another key'],
    ['that has expired', { notBefore: inDays(-2), notAfter: inDays(-1) }, 'has expired'],
    ['that is not valid yet', { notBefore: inDays(1) }, 'not yet valid'],
  ];

  test.each(unfit)('a first certificate %s leaves no credential and no key', async (_, changes, words) => {
    cmp.changes = changes;
    const { userID } = await tenant.newUser({ name: 'Test Signer', password: undefined });
    const { status, text } = await tenant.admin('POST', '/credentials', { userID, certificateProfile: cmpProfile });
    expect([status, text]).toEqual([409, expect.stringContaining(words)]);
    expect((await ok(tenant.admin('GET', `/credentials?userID=${userID}`))).items).toEqual([]);
    const { target: KeyId } = (await tenant.audit()).find(
      (record) => record.userID === userID && record.event === 'credential.deleted',
    );
    const { KeyMetadata } = await new KMS({ endpoint: tenant.sandbox.kmsEndpoint }).describeKey({ KeyId });
    expect(KeyMetadata.KeyState).toBe('PendingDeletion');
  });

  test('a renewal that is unfit, or names another subject, leaves everything as it was', async (test) => {
    const signer = await signerFor(test);
    for (const [, changes, words] of [...unfit, ['', { subject: 'CN=Director' }, 'another subject']]) {
      cmp.changes = changes;
      expect(await signer.renew()).toMatchObject({ status: 409, text: expect.stringContaining(words) });
      expect(await signer.show()).toEqual({ ...signer.created, userName: expect.any(String) });
    }
    // Those that are for its key and could yet be used are revoked.
    const isRevoked = cmp.issued.slice(-5).map(({ serialNumber }) => cmp.revoked.has(serialNumber));
    expect(isRevoked).toEqual([false, false, false, true, true]);
  });
});
