import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { CscClient } from '../../client/index.ts';
import { useDeployment } from '../support/deployment.ts';
import { OID } from '../support/documents.ts';
import { inParallel, ok } from '../support/http.ts';
import { certificateIn, describeKey, newIdleSigner, newOnDemandProfile } from '../support/on-demand.ts';
import { fetchCrl } from '../support/profiles.ts';

const tenant = useDeployment();

test('a credential is idle until its certificate is asked for, and parallel calls get one key', async () => {
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
  expect(signer.created).toMatchObject({ keyOnDemand: true, subjectDN: 'CN=Test Signer,O=Example' });
  expect(signer.created.warnings).toBeUndefined();
  const listed = await ok(
    signer.csc('credentials/list', { onlyValid: true, credentialInfo: true, certificates: 'none' }),
  );
  expect(listed.credentialInfos).toMatchObject([{ key: { status: 'enabled' }, cert: { status: 'valid' } }]);
  expect(await signer.keyArn()).toBeUndefined();

  const certificates = await inParallel(4, signer.wake);
  expect(new Set(certificates.map(({ serialNumber }) => serialNumber)).size).toBe(1);
  const { serialNumber } = await signer.signAndVerify();
  expect(serialNumber).toBe(certificates[0].serialNumber);
  const keyArn = await signer.keyArn();
  expect(await signer.trail()).toMatchObject([
    { event: 'credential.created' },
    { event: 'key.attached', target: keyArn, actor: 'waking', clientId: expect.any(String) },
    { event: 'credential.certificate', target: serialNumber },
    { event: 'authorized', keyArn, certificateSerial: serialNumber },
    { event: 'signed', keyArn, certificateSerial: serialNumber },
  ]);
});

test('a list with certificates wakes it, and so does an approval', async () => {
  const profile = await newOnDemandProfile(tenant);
  const [listed, approved] = [await newIdleSigner(tenant, profile), await newIdleSigner(tenant, profile)];
  const { credentialInfos } = await ok(listed.csc('credentials/list', { credentialInfo: true }));
  expect(certificateIn(credentialInfos[0]).subject).toContain('Test Signer');
  expect(await approved.signAndVerify()).toBeTruthy();
  expect(await listed.keyArn()).not.toBe(await approved.keyArn());
});

test('the library signs with it unchanged, and warns at B-B alone', async () => {
  const { userID } = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
  const { clientId, clientSecret } = await tenant.newClient({ users: [userID] });
  const warnings = [];
  const csc = new CscClient({
    baseUrl: tenant.baseUrl,
    clientId,
    clientSecret,
    userID,
    onWarning: (each) => warnings.push(each),
  });
  await csc.signDocument(Buffer.from('A contract'), { format: 'CAdES', level: 'B-LT' });
  expect(warnings).toEqual([]);
  await csc.signDocument(Buffer.from('A contract'), { format: 'CAdES', level: 'B-B' });
  expect(warnings).toEqual([expect.stringContaining('without a time stamp')]);
});

test('signDoc signs with one that is idle until its approval, and warns at B-B', async () => {
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
  const document = Buffer.from('A contract');
  const hashes = [createHash('sha256').update(document).digest('base64')];
  const { SAD } = await ok(signer.csc('credentials/authorize', { numSignatures: 1, hashes }));
  const terms = { signature_format: 'C', conformance_level: 'Ades-B-B', signAlgo: OID.sha256WithEcdsa };
  const documents = [{ document: document.toString('base64'), ...terms }];
  const { warnings } = await ok(signer.csc('signatures/signDoc', { SAD, documents }));
  expect(warnings).toEqual([expect.stringContaining('without a time stamp')]);
});

test('revoking and deleting work awake and idle, and the key goes with the shortest window', async () => {
  const profile = await newOnDemandProfile(tenant);
  const [awake, idle] = [await newIdleSigner(tenant, profile), await newIdleSigner(tenant, profile)];
  const [{ serialNumber }, keyArn] = [await awake.wake(), await awake.keyArn()];
  for (const signer of [awake, idle]) {
    await ok(signer.revoke());
    expect((await ok(signer.csc('credentials/info'))).cert.status).toBe('revoked');
    await ok(tenant.admin('DELETE', signer.path));
  }
  expect((await fetchCrl(tenant)).serialNumbers).toContain(serialNumber);
  const { KeyState, DeletionDate } = await describeKey(tenant, keyArn);
  expect([KeyState, Math.round((DeletionDate - Date.now()) / 86_400_000)]).toEqual(['PendingDeletion', 7]);
  expect((await idle.trail()).map(({ event }) => event)).not.toContain('key.attached');
  await ok(tenant.admin('DELETE', `/certificate-profiles/${profile}`));
});

test('what needs a lasting key is refused with the reason, awake or idle', async () => {
  const certificateProfile = await newOnDemandProfile(tenant);
  const signer = await newIdleSigner(tenant, certificateProfile);
  const refusal = { status: 409, text: expect.stringContaining('key on demand') };
  expect(await signer.renew()).toMatchObject(refusal);
  for (const step of [signer.show, signer.wake]) {
    await step();
    for (const path of ['csr', 'self-signed']) {
      expect(await tenant.admin('POST', `${signer.path}/${path}`, { subject: 'CN=Director' })).toMatchObject(refusal);
    }
    const upload = { method: 'PUT', token: tenant.adminToken, body: 'a file' };
    expect(await tenant.call(`/admin${signer.path}/certificate`, upload)).toMatchObject(refusal);
  }
  const adoption = { userID: signer.userID, certificateProfile, keyArn: await signer.keyArn() };
  expect(await tenant.admin('POST', '/credentials', adoption)).toMatchObject({
    status: 400,
    text: expect.stringContaining('keyOnDemand'),
  });
});
