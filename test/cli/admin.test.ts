import { generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { createProgram } from '../../cli/program.ts';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { limits } from '../../lib/basics/limits.ts';
import { clientScopes } from '../../lib/records/items/client.ts';
import { unique } from '../support/tenant.ts';
import { kmsCsc, sample, signerOf, useCommandLine } from './command-line.ts';

const { tenant, cli, json } = useCommandLine();

const create = (...args: string[]) =>
  json('credential', 'create', '--user', unique('user'), '--key-spec', 'ECC_NIST_P256', ...args);

describe('client', () => {
  it('makes a working secret, shows it once, and replaces it only when asked', async () => {
    const clientId = 'an/odd id?';
    const client = await json('client', 'create', clientId, '--user', 'a@example.com', '--user', '*@acme');
    expect(client).toMatchObject({ users: ['a@example.com', '*@acme'], authorizedGrantTypes: ['client_credentials'] });
    expect(await json('client', 'show', clientId)).not.toHaveProperty('clientSecret');
    expect(await json('client', 'update', clientId, '--name', 'Odd')).toMatchObject({ users: client.users });
    expect(await tenant.token(client)).toBeTruthy();

    const renewed = await json('client', 'update', clientId, '--new-secret', '--no-user');
    expect(renewed).toMatchObject({ name: 'Odd', users: [] });
    expect(await tenant.token(renewed)).toBeTruthy();
    await expect(tenant.token(client)).rejects.toThrow(/invalid_client/);
  });

  it('does not repeat a secret that it was given', async () => {
    writeFileSync('secret', 'from-a-file\n');
    expect((await cli('client', 'create', 'given', '--secret-file', 'secret')).stdout).not.toContain('from-a-file');
    expect(await tenant.token({ clientId: 'given', clientSecret: 'from-a-file' })).toBeTruthy();
  });

  it('lists every page', async () => {
    for (let made = 0; made <= limits.pageSize; made++) await tenant.newClient({ clientId: `many-${made}` });
    expect((await json('client', 'list')).filter(({ clientId }) => clientId.startsWith('many-'))).toHaveLength(101);
  });

  it('deletes only when that is confirmed', async () => {
    const { clientId } = await tenant.newClient();
    expect(await cli('client', 'delete', clientId)).toMatchObject({ code: 2, stderr: expect.stringMatching(/--yes/) });
    expect(await json('client', 'disable', clientId)).toMatchObject({ status: 'disabled' });
    expect(await json('client', 'enable', clientId)).toMatchObject({ status: 'enabled' });
    await json('client', 'delete', clientId, '--yes');
    expect(await cli('client', 'show', clientId)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/client list/),
    });
  });

  it.each(['', '.', '..'])('refuses the id "%s", which would name another path', async (id) => {
    expect(await cli('client', 'show', id)).toMatchObject({ code: 2, stdout: '' });
  });
});

describe('user and provider', () => {
  it('sets a password only when asked to', async () => {
    vi.stubEnv('KMS_CSC_PASSWORD', 'a long password');
    const userID = unique('user');
    expect(await json('user', 'create', userID)).toMatchObject({ hasPassword: false });
    await json('user', 'update', userID, '--set-password');
    const login = await tenant.call('/csc/v1/auth/login', { basic: [userID, 'a long password'], json: {} });
    expect(login.status).toBe(200);
    expect(await json('user', 'update', userID, '--remove-password')).toMatchObject({ hasPassword: false });
  });

  it('links and unlinks identities at a provider, keeping the others', async () => {
    vi.stubEnv('KMS_CSC_PROVIDER_SECRET', 'from-the-provider');
    const at = ['--issuer', tenant.baseUrl, '--provider-client-id', 'signing'];
    expect(await json('provider', 'create', 'staff', ...at)).toMatchObject({ name: 'staff', clientId: 'signing' });
    expect(await json('provider', 'update', 'staff', '--name', 'Staff')).toMatchObject({ name: 'Staff' });
    const discoveryUrl = `${tenant.baseUrl}/.well-known/oauth-authorization-server`;
    const settings = ['--discovery-url', discoveryUrl, '--token-endpoint-auth-method', 'client_secret_post'];
    const set = await json('provider', 'update', 'staff', '--new-secret', ...settings);
    expect(set).toMatchObject({ discoveryUrl, tokenEndpointAuthMethod: 'client_secret_post' });
    const unset = await json('provider', 'update', 'staff', '--no-discovery-url', '--no-token-endpoint-auth-method');
    expect([unset.discoveryUrl, unset.tokenEndpointAuthMethod]).toEqual([undefined, undefined]);
    const { userID } = await tenant.newUser();
    for (const subject of ['one', 'two', 'two']) await json('user', 'link', userID, 'staff', subject);
    const { identities } = await json('user', 'unlink', userID, 'staff', 'one');
    expect(identities).toEqual([{ provider: 'staff', subject: 'two' }]);
    expect((await cli('user', 'unlink', userID, 'staff', 'one')).code).toBe(1);
  });

  it('invites to register a passkey, and reads a passkey id that starts with a hyphen', async () => {
    const { userID } = await tenant.newUser();
    const { stdout } = await cli('user', 'passkey', 'invite', userID);
    expect((await fetch(stdout.trim())).status).toBe(200);
    expect(await json('user', 'passkey', 'list', userID)).toEqual([]);
    expect((await cli('user', 'passkey', 'remove', userID, '-Vab_c')).stderr).toMatch(/passkey was not found/);
  });
});

describe('credential', () => {
  it('goes from a new user, by CSR and import, to a signature', async () => {
    vi.stubEnv('KMS_CSC_PIN', '123456');
    const { credentialID, publicKey, hasPin } = await create();
    expect(hasPin).toBe(true);
    await json('credential', 'csr', credentialID, '--subject', 'CN=Enrolled', '--out', 'request.csr');
    expect(readFileSync('request.csr', 'utf8')).toMatch(/^-----BEGIN CERTIFICATE REQUEST/);
    writeFileSync(
      'chain.pem',
      await (await createThrowawayCa()).issue({ publicKeyPem: publicKey, subject: 'CN=Enrolled' }),
    );
    expect((await cli('credential', 'import-certificate', credentialID, 'chain.pem')).stdout).toMatch(/state +ready/);
    writeFileSync('a.pdf', sample);
    await json('sign', 'a.pdf', '--credential', credentialID);
    expect(await signerOf('a.signed.pdf')).toBe('CN=Enrolled');

    const selfSign = ['credential', 'self-signed', credentialID, '--subject', 'CN=Trial'];
    expect((await cli(...selfSign)).stderr).toMatch(/Replace the certificate that .*Throwaway CA.*--yes/);
    expect(await json(...selfSign, '--yes')).toMatchObject({ certificate: { issuerDN: 'CN=Trial' } });
  });

  it('never sends a file that holds a private key', async () => {
    const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
    writeFileSync('both.pem', tenant.sandbox.caCertificate + privateKey.export({ type: 'pkcs8', format: 'pem' }));
    tenant.logs.length = 0;
    expect((await cli('credential', 'import-certificate', 'any', 'both.pem')).stderr).toMatch(/private key/);
    expect(tenant.logs.map(({ message }) => message)).toEqual(['POST /oauth2/token']);
  });

  it.each([
    ['a PIN that nobody chose', [], /--pin-file/],
    ['a subject that is no name', ['--no-pin', '--self-signed', 'Test Signer'], /CN=Test Signer/],
    ['--use without a profile', ['--no-pin', '--use'], /no profile/],
    ['a PIN as an argument', ['--pin', '1234'], /unknown option '--pin'/],
  ])('makes neither user nor key for %s', async (_, args, message) => {
    const userID = unique('user');
    const result = await cli('credential', 'create', '--user', userID, ...args);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
    expect((await tenant.admin('GET', `/users/${userID}`)).status).toBe(404);
  });

  it('keeps the TOTP seed in its answer when it also self-signs', async () => {
    const credential = await create('--no-pin', '--totp', '--self-signed', 'CN=Both');
    expect(credential).toMatchObject({
      otpauthUri: expect.stringMatching(/^otpauth:/),
      certificate: { subjectDN: 'CN=Both' },
    });
  });

  it('changes only what is named, whatever the environment holds', async () => {
    vi.stubEnv('KMS_CSC_PIN', '123456');
    const { credentialID: id, userID } = await create('--totp', '--description', 'Old', '--scal', '1');
    const kept = { hasPin: true, totp: true, description: 'Old', SCAL: '1', authMode: 'explicit' };
    expect(await json('credential', 'update', id, '--multisign', '7')).toMatchObject({ ...kept, multisign: 7 });
    expect((await tenant.audit({ credentialID: id })).at(-1).changed).toEqual(['multisign']);
    expect(await json('credential', 'update', id, '--no-pin', '--no-totp')).toMatchObject({
      hasPin: false,
      totp: false,
    });
    expect(await json('credential', 'update', id, '--new-pin')).toMatchObject({ hasPin: true });
    expect((await cli('credential', 'update', id)).stderr).toMatch(/Nothing to change/);
    await json('credential', 'delete', id, '--yes');
    expect(await json('credential', 'list', '--user', userID)).toEqual([]);
  });

  it('says how to unlock, and unlocks', async () => {
    const { credentialID, authorize } = await tenant.newSigner({ pin: '1234', SCAL: '1' });
    for (let tries = 0; tries < 5; tries++) await authorize([], { hashes: undefined, numSignatures: 1, PIN: '0000' });
    writeFileSync('a.pdf', sample);
    vi.stubEnv('KMS_CSC_PIN', '1234');
    const sign = () => cli('sign', 'a.pdf', '--credential', credentialID);
    expect((await sign()).stderr).toContain(`credential unlock ${credentialID}`);
    expect((await cli('doctor')).stdout).toMatch(new RegExp(`warn +credentials +${credentialID}.*locked`));
    await json('credential', 'unlock', credentialID);
    expect((await sign()).code).toBe(0);
  });
});

describe('audit', () => {
  it('prints all pages in every format', async () => {
    while ((await tenant.audit()).length <= limits.pageSize)
      await Promise.all(Array.from({ length: 20 }, () => tenant.newClient()));
    // Each command adds the record of its own token.
    const to = new Date().toISOString();
    const records = await tenant.audit({ to });
    const lines = async (format: string) =>
      (await cli('audit', '--to', to, '--format', format)).stdout.trimEnd().split('\n');
    expect(await json('audit', '--to', to)).toEqual(records);
    expect((await lines('jsonl')).map((line) => JSON.parse(line))).toEqual(records);
    expect((await lines('csv')).map((line) => line.split(',')[2])).toEqual(['id', ...records.map(({ id }) => id)]);
    expect(await lines('table')).toHaveLength(records.length + 1);
  });

  it('filters, and prints nothing for a bad date', async () => {
    const { credentialID } = await create('--no-pin');
    expect(await json('audit', '--credential', credentialID)).toMatchObject([{ event: 'credential.created' }]);
    expect(await json('audit', '--to', '2001-01-01')).toEqual([]);
    expect(await cli('audit', '--from', 'May', '--format', 'csv')).toMatchObject({ code: 1, stdout: '' });
  });
});

it("prints none of the service's control characters", async () => {
  const name = 'a\x1b]0;title\x07\x9b2J\u202e\nb';
  const { userID } = await tenant.newUser({ name });
  for (const args of [['list'], ['show', userID], ['show', userID, '--json']]) {
    const { stdout } = await cli('user', ...args);
    expect(stdout).toContain('a\\u001b]0;title\\u0007\\u009b2J\\u202e');
    expect(stdout.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Bidi_Control}]/u);
  }
  expect(await json('user', 'show', userID)).toMatchObject({ name });
});

it('names every scope in the help of --scope', async () => {
  const { stdout } = await kmsCsc(['client', 'create', '--help']);
  expect(
    /--scope <scope>(.*?)\(repeatable/s
      .exec(stdout)[1]
      .match(/[\w-]+/g)
      .slice(2),
  ).toEqual(clientScopes);
});

it('has help for every command, and no option that takes a secret as its value', async () => {
  const walk = (command, path) => [
    { command, path },
    ...command.commands.flatMap((each) => walk(each, [...path, each.name()])),
  ];
  for (const { command, path } of walk(createProgram(), [])) {
    expect(await kmsCsc([...path, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Usage: kms-csc'),
    });
    const secretive = command.options.filter(({ long, required }) => required && /secret|pin|otp|password/.test(long));
    const values = secretive.filter(({ flags }) => flags !== '--otp <channel>');
    for (const { flags } of values) expect(flags).toMatch(/-file <file>$/);
  }
});
