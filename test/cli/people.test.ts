import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { ok } from '../support/http.ts';
import { newIdleSigner, newOnDemandProfile } from '../support/on-demand.ts';
import { fetchCrl, newProfile, newProfileSigner } from '../support/profiles.ts';
import { credentialsOf, followInvitation, lastInvitationTo, newEmployee } from '../support/staff.ts';
import { sample, useCommandLine } from './command-line.ts';

const { tenant, cli, json } = useCommandLine();

const summaryOf = async (userID: string) =>
  (await credentialsOf(tenant, userID)).map(({ certificate, status }) => `${certificate.subjectDN} ${status}`);

test('a new name draws a warning, which doctor repeats until the old credential is replaced', async () => {
  const { userID, email, credential } = await newEmployee(tenant, { requireDocuments: true, multisign: 7 });
  const warning = `${credential.credentialID}: The credential goes on signing under an old name`;
  expect((await cli('user', 'update', userID, '--name', 'Test Before-After')).stderr).toContain(warning);
  expect((await cli('doctor')).stdout).toContain(warning);

  const renamed = await cli('user', 'rename', userID, '--name', 'Test Before-After');
  expect(renamed.stderr).toContain(`Mailed the link to ${email}`);
  expect(await summaryOf(userID)).toEqual([
    'CN=Test Before,O=Example enabled',
    'CN=Test Before-After,O=Example enabled',
  ]);

  await followInvitation(await lastInvitationTo(tenant, email));
  const [old, successor] = await credentialsOf(tenant, userID);
  expect(old.status).toBe('disabled');
  expect(successor).toMatchObject({ waitsForOwner: false, ownerSets: ['pin'], requireDocuments: true, multisign: 7 });
  expect((await cli('doctor')).stdout).not.toContain(warning);
});

test('a name that was mistyped is corrected before the person has answered, and leaves nothing behind', async () => {
  const { userID, email } = await newEmployee(tenant);
  for (const name of ['Test Atfer', 'Test, After']) await json('user', 'rename', userID, '--name', name);
  await followInvitation(await lastInvitationTo(tenant, email));
  expect(await summaryOf(userID)).toEqual(['CN=Test Before,O=Example disabled', 'CN=Test\\, After,O=Example enabled']);

  const joiner = await newEmployee(tenant, { isInvited: true });
  for (const name of ['Test Atfer', 'Test After']) {
    expect((await cli('user', 'rename', joiner.userID, '--name', name)).stderr).not.toContain('signs under');
    expect(await summaryOf(joiner.userID)).toEqual([`CN=${name},O=Example enabled`]);
  }
});

test('a successor that an admin disabled is made anew', async () => {
  const { userID } = await newEmployee(tenant);
  const { credentials } = await json('user', 'rename', userID, '--name', 'Test Atfer');
  await json('credential', 'disable', credentials[0].credentialID);
  await json('user', 'rename', userID, '--name', 'Test After');
  expect(await summaryOf(userID)).toEqual(['CN=Test Before,O=Example enabled', 'CN=Test After,O=Example enabled']);
});

test('an idle credential is renamed, also twice, listed and off-boarded without getting a key', async () => {
  const { userID, email } = await newEmployee(tenant, { profile: { keyOnDemand: true, validity: 3600, spareKeys: 0 } });
  for (const name of ['Test Atfer', 'Test After']) await json('user', 'rename', userID, '--name', name);
  await followInvitation(await lastInvitationTo(tenant, email));
  const [old, successor] = await credentialsOf(tenant, userID);
  expect([old.status, old.keyArn, successor.keyArn]).toEqual(['disabled', undefined, undefined]);
  expect(await json('credential', 'list', '--user', userID, '--state', 'idle')).toMatchObject([
    { subjectDN: 'CN=Test After,O=Example' },
  ]);
  const token = await tenant.token(await tenant.newClient({ users: [userID] }), `seat:${userID}`);
  const { credentialIDs } = await ok(tenant.call('/csc/v2/credentials/list', { token, json: {} }));
  expect(credentialIDs).toEqual([successor.credentialID, old.credentialID]);
  expect((await json('user', 'offboard', userID, '--yes')).deletedCredentials).toHaveLength(2);
});

test('off-boarding revokes the certificate of a key on demand', async () => {
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
  await signer.wake();
  const { certificate } = await signer.show();
  await json('user', 'offboard', signer.userID, '--yes');
  expect((await fetchCrl(tenant)).serialNumbers).toContain(certificate.serialNumber);
});

test('a profile whose subject has the old name in its text gives no successor, also while idle', async () => {
  for (const more of [{}, { keyOnDemand: true, validity: 3600, spareKeys: 0 }]) {
    const { userID } = await newProfileSigner(tenant, await newProfile(tenant, { subject: 'CN=TEST SIGNER', ...more }));
    expect((await cli('user', 'rename', userID, '--name', 'Test After')).stderr).toContain('has no {name}');
    expect(await credentialsOf(tenant, userID)).toMatchObject([{ status: 'enabled', nameIsOutdated: true }]);
  }
});

test("a change to the profile's subject does not make the user's name an old one", async () => {
  const { certificateProfile, credential } = await newEmployee(tenant, { isInvited: true });
  await ok(tenant.admin('PATCH', `/certificate-profiles/${certificateProfile}`, { subject: 'CN={name} (staff)' }));
  expect(await json('credential', 'show', credential.credentialID)).not.toHaveProperty('nameIsOutdated');
});

test('a seal is replaced at once, and one with no profile or with a PIN of the admin is left with a warning', async () => {
  const certificateProfile = await newProfile(tenant);
  const { userID } = await newProfileSigner(tenant, certificateProfile);
  await ok(tenant.admin('POST', '/credentials', { userID, certificateProfile, pin: '739150' }));
  await json(
    'credential',
    'create',
    '--user',
    userID,
    '--no-pin',
    '--key-spec',
    'ECC_NIST_P256',
    '--self-signed',
    'CN=T. Signer',
  );

  const { code, stderr } = await cli('user', 'rename', userID, '--name', 'Test After');
  expect([code, stderr]).toEqual([0, expect.stringMatching(/an admin set its PIN.*has no certificate profile/s)]);
  expect(stderr).not.toContain('link');
  expect(await summaryOf(userID)).toEqual([
    'CN=Test Signer,O=Example disabled',
    'CN=Test Signer,O=Example enabled',
    'CN=T. Signer enabled',
    'CN=Test After,O=Example enabled',
  ]);
});

test("a credential cannot replace somebody else's", async () => {
  const [one, other] = [await newEmployee(tenant, { isInvited: true }), await newEmployee(tenant, { isInvited: true })];
  const request = {
    userID: one.userID,
    certificateProfile: one.certificateProfile,
    replaces: other.credential.credentialID,
  };
  expect((await tenant.admin('POST', '/credentials', request)).status).toBe(400);
});

test('off-boarding revokes every certificate, also of a credential that was deleted earlier', async () => {
  const { userID, certificateProfile, credential } = await newEmployee(tenant);
  const earlier = await ok(tenant.admin('POST', '/credentials', { userID, certificateProfile }));
  await json('credential', 'delete', earlier.credentialID, '--yes');
  expect((await cli('user', 'offboard', userID)).stderr).toContain('pass --yes');
  expect((await json('user', 'show', userID)).status).toBe('enabled');

  expect(await json('user', 'offboard', userID, '--yes')).toEqual({
    offboarded: userID,
    deletedCredentials: [credential.credentialID],
  });
  const serialNumbers = [credential, earlier].map(({ certificate }) => certificate.serialNumber);
  expect((await fetchCrl(tenant)).serialNumbers).toEqual(expect.arrayContaining(serialNumbers));
  expect((await cli('user', 'offboard', userID, '--yes')).code).toBe(0);
  expect(await cli('user', 'offboard', `${userID}x`, '--yes')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('not found'),
  });
});

test('off-boarding after "user delete" revokes the certificates that it left valid', async () => {
  const { userID, credential } = await newEmployee(tenant, { isInvited: true });
  expect((await cli('user', 'delete', userID, '--delete-credentials', '--yes')).stderr).toContain('stays valid');
  expect((await cli('user', 'offboard', userID, '--yes')).stderr).toContain('Revoked and deleted: 1 credential');
  expect((await fetchCrl(tenant)).serialNumbers).toContain(credential.certificate.serialNumber);
});

test('another spelling of an id does not off-board half of a user', async () => {
  const { userID } = await tenant.newUser({ userID: 'zo\u00eb' });
  await tenant.newCredential(userID);
  expect((await cli('user', 'offboard', userID.normalize('NFD'), '--yes')).stderr).toContain('not found');
  expect(await credentialsOf(tenant, userID)).toHaveLength(1);
});

test('the lists say who has not answered and what expires soon, by name', async () => {
  const late = await newEmployee(tenant, { name: 'Test Zed', isInvited: true });
  const early = await newEmployee(tenant, { name: 'Test Ábel', isInvited: true });
  const done = await newEmployee(tenant, { name: 'Test Mid' });
  const ids = [early, done, late].map(({ userID }) => userID);
  const listed = async (...args: string[]) =>
    (await json(...args)).map(({ userID }) => userID).filter((id) => ids.includes(id));

  expect(await listed('user', 'list')).toEqual(ids);
  expect(await listed('user', 'list', '--state', 'invited')).toEqual([early.userID, late.userID]);
  expect((await cli('user', 'list')).stdout).toMatch(new RegExp(`INVITATION.*${late.userID}[^\n]*open until`, 's'));
  expect(await listed('credential', 'list', '--state', 'waits-for-owner')).toEqual([early.userID, late.userID]);
  expect(await listed('credential', 'list', '--expires-within', '31d')).toEqual(ids);
  expect(await listed('credential', 'list', '--expires-within', '29d')).toEqual([]);
  expect(await cli('credential', 'list', '--state', 'late')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('waits-for-owner, locked'),
  });
});

test('--overlap keeps an old secret working', async () => {
  const client = await tenant.newClient();
  expect(await json('client', 'update', client.clientId, '--new-secret', '--overlap', '1h')).toHaveProperty(
    'oldSecretValidUntil',
  );
  expect(await tenant.token(client, 'service')).toEqual(expect.any(String));
});

test('what was signed and stamped just before off-boarding stays valid, and can be extended', async () => {
  const { userID, credentialID } = await newProfileSigner(tenant, await newProfile(tenant));
  writeFileSync('last.pdf', sample);
  await json('sign', 'last.pdf', '--user', userID, '--credential', credentialID, '--level', 'B-T');
  await json('user', 'offboard', userID, '--yes');
  expect(await json('verify', 'last.signed.pdf')).toMatchObject([{ verdict: 'valid' }]);
  expect(await cli('extend', 'last.signed.pdf')).toMatchObject({ code: 0 });
});

test('an empty id is refused', async () => {
  expect(await cli('user', 'offboard', '', '--yes')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('not an id'),
  });
});
