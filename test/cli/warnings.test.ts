import { createPublicKey } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as terminal from '../../cli/terminal/confirm.ts';
import { ok } from '../support/http.ts';
import { certify, daysFromNow, roles } from '../support/pki/certificates.ts';
import { unique } from '../support/tenant.ts';
import { useCommandLine } from './command-line.ts';

const { tenant, cli, json } = useCommandLine();
const saying = (...words: string[]) => words.map((each) => expect.stringContaining(each));
const createUser = (userID: string, more = {}) => ok(tenant.admin('POST', '/users', { userID, ...more }));

async function doctorOn(id: string) {
  const findings = JSON.parse((await cli('doctor', '--json')).stdout);
  return findings.filter(({ result, detail }) => result === 'warn' && detail.includes(id)).map(({ detail }) => detail);
}

describe('a weak secret', () => {
  test('draws a warning, which is printed once and which doctor repeats until the secret is replaced', async () => {
    const userID = unique('user');
    vi.stubEnv('KMS_CSC_PASSWORD', 'a');
    const { code, stdout, stderr } = await cli('user', 'create', userID, '--set-password');
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^Warning: The password is easy to guess\..*\n$/)]);
    expect(stdout).not.toContain('guess');
    const { clientId } = await tenant.newClient({ clientId: `${userID}-admin`, clientSecret: 'a', scopes: ['admin'] });
    expect(await doctorOn(userID)).toEqual(saying('clientSecret is easy to guess', 'password is easy to guess'));

    await ok(tenant.admin('PATCH', `/users/${userID}`, { password: unique('password') }));
    await ok(tenant.admin('PATCH', `/clients/${clientId}`, { clientSecret: unique('secret') }));
    expect(await doctorOn(userID)).toEqual([]);
  });

  test('may be long, or a PIN', async () => {
    const { userID, warnings } = await createUser(unique('user'), { password: '1234567890' });
    const credential = { userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit', pin: '0000' };
    expect(warnings).toEqual(saying('password'));
    expect((await ok(tenant.admin('POST', '/credentials', credential))).warnings).toEqual(saying('PIN'));
  });
});

test('a twin of a user draws a warning, whichever of the two comes first', async () => {
  for (const twinOf of [
    (id) => id.normalize('NFD'),
    (id) => id.replace('@', '\u200b@'),
    (id) => id.replace('acme', 'Acme'),
  ]) {
    const [first, second] = [`${unique('josé')}@acme`, `${unique('josé')}@acme`];
    expect((await createUser(first)).warnings).toBeUndefined();
    expect((await createUser(twinOf(first))).warnings[0]).toContain(`${first} exists already`);
    await createUser(twinOf(second));
    expect((await createUser(second)).warnings).toEqual(saying('exists already'));
    expect(await doctorOn(encodeURI(first))).toEqual(saying('look alike'));
  }
});

test("a TOTP label has one colon, whatever the user's id holds", async () => {
  const { userID } = await createUser('urn:staff:7@acme');
  const credential = { userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit', totp: true };
  const { otpauthUri } = await ok(tenant.admin('POST', '/credentials', credential));
  expect(decodeURIComponent(new URL(otpauthUri).pathname)).toBe('/kms-csc:urn_staff_7@acme');
});

test('an expired certificate replaces a valid one only after a yes', async () => {
  const { credentialID, publicKey } = await tenant.newCredential((await createUser(unique('user'))).userID);
  const root = certify('Root', undefined, { extensions: roles.authority });
  const key = createPublicKey(publicKey).export({ type: 'spki', format: 'der' });
  writeFileSync('old.pem', certify('Signer', root, { publicKey: key, notAfter: daysFromNow(-1) }).chainPem);
  const command = ['credential', 'import-certificate', credentialID, 'old.pem'];
  expect(await cli(...command)).toMatchObject({ code: 2, stderr: expect.stringMatching(/signing would stop.*--yes/) });
  expect((await json('credential', 'show', credentialID)).certificate.status).toBe('valid');
  expect(await cli(...command, '--yes')).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('signing has stopped'),
  });
});

describe('a user who has left', () => {
  async function newOwner() {
    const { userID } = await createUser(unique('user'));
    return { userID, credentialID: (await tenant.newCredential(userID)).credentialID };
  }
  const listed = async (userID: string) => (await cli('credential', 'list', '--user', userID)).stdout;
  const canSign = async () => Number(/(\d+) of \d+ can sign/.exec((await cli('doctor')).stdout)[1]);

  test("shows in the credential's state and in doctor, and --user still finds the credential", async () => {
    const { userID, credentialID } = await newOwner();
    const before = await canSign();
    await cli('user', 'disable', userID);
    expect([await listed(userID), await canSign()]).toEqual([...saying('user disabled'), before - 1]);

    const { stderr } = await cli('user', 'delete', userID, '--yes');
    expect(stderr).toMatch(
      new RegExp(`Warning: The user leaves credentials behind \\(1\\).*credential delete ${credentialID}`, 's'),
    );
    expect([await listed(userID), await canSign()]).toEqual([...saying('user deleted'), before - 1]);
    expect(await doctorOn(credentialID)).toEqual(saying('costs money'));
    expect((await tenant.admin('GET', `/credentials?userID=${unique('nobody')}`)).status).toBe(404);

    await createUser(userID);
    expect((await json('credential', 'show', credentialID)).userStatus).toBe('deleted');
  });

  test('can take their credentials with them, by a flag or when asked', async () => {
    const [flagged, asked] = [await newOwner(), await newOwner()];
    const { stderr } = await cli('user', 'delete', flagged.userID, '--yes', '--delete-credentials');
    expect(stderr).toBe(`Deleted the user ${flagged.userID} and their 1 credential.\n`);

    onTestFinished(() => vi.restoreAllMocks());
    vi.spyOn(terminal, 'confirm').mockResolvedValue();
    const question = vi.spyOn(terminal, 'agrees').mockResolvedValue(true);
    await cli('user', 'delete', asked.userID);
    expect(question).toHaveBeenCalledWith(expect.stringContaining('Delete their 1 credential too?'));
    for (const { credentialID } of [flagged, asked]) {
      expect((await tenant.admin('GET', `/credentials/${credentialID}`)).status).toBe(404);
    }
  });
});
