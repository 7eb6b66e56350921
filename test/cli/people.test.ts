import { expect, test } from 'vitest';
import { ok } from '../support/http.ts';
import { fetchCrl, newProfile, newProfileSigner } from '../support/profiles.ts';
import { credentialsOf, followInvitation, lastInvitationTo, newEmployee } from '../support/staff.ts';
import { useCommandLine } from './command-line.ts';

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
  await json('user', 'rename', joiner.userID, '--name', 'Test After');
  expect(await summaryOf(joiner.userID)).toEqual(['CN=Test After,O=Example enabled']);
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
    'CN=Test Signer',
  );

  const { code, stderr } = await cli('user', 'rename', userID, '--name', 'Test After');
  expect([code, stderr]).toEqual([0, expect.stringMatching(/an admin set its PIN.*has no certificate profile/s)]);
  expect(stderr).not.toContain('link');
  expect(await summaryOf(userID)).toEqual([
    'CN=Test Signer,O=Example disabled',
    'CN=Test Signer,O=Example enabled',
    'CN=Test Signer enabled',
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
    stderr: expect.stringContaining('ready, waits-for-owner'),
  });
});

test('--overlap keeps an old secret working', async () => {
  const client = await tenant.newClient();
  expect(await json('client', 'update', client.clientId, '--new-secret', '--overlap', '1h')).toHaveProperty(
    'oldSecretValidUntil',
  );
  expect(await tenant.token(client, 'service')).toEqual(expect.any(String));
});
