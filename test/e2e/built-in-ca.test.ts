import { verify, X509Certificate } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocuments, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { DAY, fetchCrl, leafOf, newProfile, newProfileSigner } from '../support/profiles.ts';

const tenant = useDeployment();
let profile: string;
let ca: X509Certificate;

beforeAll(async () => {
  profile = await newProfile(tenant);
  ca = new X509Certificate((await tenant.call('/ca/certificate', { headers: { accept: '*/*' } })).bytes);
});

test('one call turns a user into a signer, whose name stays one value of the subject', async () => {
  const signer = await newProfileSigner(tenant, profile, {}, 'Zoë, O=Evil+UID=1');
  expect(signer.created).toMatchObject({
    certificateProfile: profile,
    authority: 'built-in',
    multisign: 10,
    certificate: { status: 'valid', subjectDN: 'CN=Zoë\\, O=Evil\\+UID=1,O=Example' },
  });
  expect(Object.keys(signer.created)).not.toContain('pending');
  const leaf = await signer.signAndVerify();
  expect([ca.ca, ca.verify(ca.publicKey), leaf.ca, leaf.verify(ca.publicKey)]).toEqual([true, true, false, true]);
  expect(leaf.infoAccess).toContain(`CA Issuers - URI:${tenant.baseUrl}/ca/certificate`);
  expect(leaf.raw.includes(`${tenant.baseUrl}/ca/crl`)).toBe(true);
  expect(Date.parse(leaf.validTo) / 1000).toBeCloseTo(Date.now() / 1000 + 30 * DAY, -3);
  expect(signer.created.certificate.chain[1]).toBe(ca.toString());
});

test('each issuance is followed by a newer CRL', async () => {
  const before = await fetchCrl(tenant);
  const { created } = await newProfileSigner(tenant, profile);
  const after = await fetchCrl(tenant);
  expect(after.number).toBeGreaterThan(before.number);
  expect(after.thisUpdate.getTime()).toBeGreaterThan(Date.parse(created.certificate.validFrom));
  expect(verify('sha256', after.signed, ca.publicKey, after.signature)).toBe(true);
});

test('a renewal keeps the key and the subject, also when the name has changed', async () => {
  const signer = await newProfileSigner(tenant, profile);
  await ok(tenant.admin('PATCH', `/users/${signer.userID}`, { name: 'Somebody Else' }));
  const [old, renewed] = [leafOf(signer.created), leafOf(await ok(signer.renew()))];
  expect(renewed.serialNumber).not.toBe(old.serialNumber);
  expect([renewed.subject, renewed.publicKey.equals(old.publicKey)]).toEqual([old.subject, true]);
  expect((await signer.signAndVerify()).serialNumber).toBe(renewed.serialNumber);
});

test('revoking stops signing at once and for good, and lists every certificate of the credential', async () => {
  const signer = await newProfileSigner(tenant, profile);
  const views = [signer.created, await ok(signer.renew())];
  const hashes = hashesOf(newDocuments(1));
  const { SAD } = await ok(signer.csc('credentials/authorize', { numSignatures: 1, hashes }));

  const revoked = await ok(signer.revoke());
  expect(revoked).toMatchObject({
    certificate: { status: 'revoked' },
    revocation: { reason: 'keyCompromise', unconfirmed: [] },
  });
  const serialNumbers = views.map(({ certificate }) => certificate.serialNumber);
  expect((await fetchCrl(tenant)).serialNumbers).toEqual(expect.arrayContaining(serialNumbers));
  expect((await ok(signer.revoke('superseded'))).revocation).toEqual(revoked.revocation);

  await ok(tenant.admin('PATCH', signer.path, { status: 'enabled' }));
  const upload = { method: 'PUT', token: tenant.adminToken, body: views[0].certificate.chain.join('') };
  for (const { status, text } of [
    await signer.csc('signatures/signHash', { SAD, hashes, signAlgo: OID.sha256WithEcdsa }),
    await signer.csc('credentials/authorize', { numSignatures: 1, hashes }),
    await signer.renew(),
    await tenant.admin('POST', `${signer.path}/csr`, { subject: 'CN=Again' }),
    await tenant.admin('POST', `${signer.path}/self-signed`, { subject: 'CN=Again' }),
    await tenant.call(`/admin${signer.path}/certificate`, upload),
  ]) {
    expect([status, text]).toEqual([400, expect.stringContaining('is revoked')]);
  }
  expect((await ok(signer.csc('credentials/info'))).cert.status).toBe('revoked');

  const events = (await tenant.audit({ credentialID: signer.credentialID })).map(({ event }) => event);
  expect(events.filter((event) => /^(credential|certificate)\./.test(event))).toEqual([
    'credential.created',
    'credential.certificate',
    'credential.renewed',
    'credential.revoked',
    'certificate.revoked',
    'certificate.revoked',
    'credential.updated',
  ]);
});

test('under parallel requests, no CRL misses a revocation that was answered', async () => {
  const signers = await Promise.all(Array.from({ length: 6 }, () => newProfileSigner(tenant, profile)));
  const byNumber = new Map();
  await Promise.all(
    signers.map(async (signer) => {
      const [, { certificate, revocation }] = await Promise.all([fetchCrl(tenant), ok(signer.revoke())]);
      expect(revocation.unconfirmed).toEqual([]);
      const crl = await fetchCrl(tenant);
      expect(crl.serialNumbers).toContain(certificate.serialNumber);
      expect(verify('sha256', crl.signed, ca.publicKey, crl.signature)).toBe(true);
      expect(byNumber.get(crl.number) ?? crl.bytes).toEqual(crl.bytes);
      byNumber.set(crl.number, crl.bytes);
    }),
  );
});

test('a renewal that races with a revocation leaves no certificate unrevoked', async () => {
  const signer = await newProfileSigner(tenant, profile);
  await Promise.all([signer.renew(), signer.renew(), ok(signer.revoke())]);
  const records = await tenant.audit({ credentialID: signer.credentialID });
  const issued = records.filter(({ event }) => /^credential\.(certificate|renewed)$/.test(event));
  const { serialNumbers } = await fetchCrl(tenant);
  expect(issued.map(({ target }) => serialNumbers.filter((each) => each === target).length)).toEqual(
    issued.map(() => 1),
  );
});
