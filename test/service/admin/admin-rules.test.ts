import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { CreateKeyCommand, DescribeKeyCommand, DisableKeyCommand, EnableKeyCommand } from '@aws-sdk/client-kms';
import { URI } from 'otpauth';
import { beforeAll, describe, expect, test } from 'vitest';
import { routesFor } from '../../../functions/routes.ts';
import { createThrowawayCa } from '../../../infra/local/throwaway-ca.ts';
import { bootstrap } from '../../../lib/directory/clients/bootstrap.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument, verifies } from '../../support/documents.ts';
import { inParallel, ok, refusal } from '../../support/http.ts';
import { useClock, watchCalls } from '../../support/in-process.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const advance = useClock();

const A = newDocument();
const DAY = 86_400;
const bad = (description) => [400, 'invalid_request', description];
const saying = (text) => bad(expect.stringContaining(text));
const kms = (command) => tenant.sandbox.service.kms.send(command);
const stateOf = async (KeyId) => (await kms(new DescribeKeyCommand({ KeyId }))).KeyMetadata.KeyState;

let signer;
let userID;
beforeAll(async () => {
  signer = await tenant.newSigner();
  ({ userID } = signer.user);
});

test('every admin route wants an admin token', async () => {
  const routes = routesFor('csc').filter(({ base }) => base === '/admin');
  const SAD = await signer.sadFor([A]);
  expect(routes.length).toBeGreaterThan(20);
  for (const { method, path } of routes) {
    const answers = [undefined, signer.token, SAD].map((token) =>
      tenant.call(path.replace(/{\w+}/g, 'x'), { method, token }),
    );
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([401, 403, 403]);
  }
});

test("an admin route reads nothing that a user's token or a SAD names", async () => {
  for (const token of [signer.token, await signer.sadFor([A])]) {
    const { result, calls } = await watchCalls(tenant.sandbox.service, () => tenant.call('/admin/users', { token }));
    expect([result.status, calls]).toEqual([403, []]);
  }
});

describe('bad input is refused by name', () => {
  const { privateKey, publicKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const jwksOf = (key) => ({ keys: [key.export({ format: 'jwk' })] });

  test.each([
    [{ clientId: '' }, bad('ClientId is null or empty')],
    [{ clientSecret: null }, bad('ClientSecret is null or empty')],
    [{ authorizedGrantTypes: [] }, bad('AuthorizedGrantTypes is null or empty')],
    [{ authorizedGrantTypes: 'client_credentials,password' }, bad('Unsupported grant type')],
    [{ accessTokenValidity: undefined }, bad('AccessTokenValidity is null')],
    [{ accessTokenValidity: 0 }, bad('The Access Token Validity must be greater than 0')],
    [{ accessTokenValidity: 1e9 }, saying('accessTokenValidity')],
    [{ clientId: 'a\nb' }, saying('clientId: it holds a control character')],
    [{ redirectUris: ['http://app.example.com/'] }, saying('redirectUris')],
    [{ users: '*' }, saying('array parameter users')],
    [{ jwks: jwksOf(publicKey) }, saying('exactly one of')],
    [{ clientSecret: null, jwks: jwksOf(privateKey) }, saying('private key')],
    [{ clientSecret: null, public: true }, saying('a public client cannot use client_credentials')],
  ])('a client with %o', async (change, expected) => {
    const client = {
      clientId: 'new',
      clientSecret: 's',
      authorizedGrantTypes: 'client_credentials',
      accessTokenValidity: 60,
    };
    expect(await refusal(tenant.admin('POST', '/clients', { ...client, ...change }))).toEqual(expected);
    expect((await tenant.admin('GET', '/clients/new')).status).toBe(404);
  });

  test.each([
    [{ userID: 'nobody' }, 'userID: the user was not found'],
    [{ keySpec: undefined }, 'Send keySpec'],
    [{ keySpec: 'RSA_1024' }, 'keySpec'],
    [{ authMode: 'implicit' }, 'authMode'],
    [{ SCAL: 3 }, 'SCAL'],
    [{ multisign: 0 }, 'multisign'],
    [{ multisign: 1001 }, 'multisign'],
    [{ pin: '123' }, 'pin: it is shorter than 4'],
    [{ pin: 1234 }, 'string parameter pin'],
    [{ PIN: '1234' }, 'PIN: there is no such member'],
    [{ passkey: true }, 'authMode must be oauth2code'],
    [{ rawScope: 'admin' }, 'rawScope'],
  ])('a credential with %o, before any key is made', async (change, cause) => {
    const request = { userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit', ...change };
    const { result, calls } = await watchCalls(tenant.sandbox.service, () =>
      tenant.admin('POST', '/credentials', request),
    );
    expect(await refusal(result)).toEqual(saying(cause));
    expect(calls.filter(({ name }) => name !== 'BatchGetItem')).toEqual([]);
  });

  test.each([
    ['clients', { clientId: 'other' }, 'clientId'],
    ['clients', { clientSecret: null }, 'ClientSecret is null or empty'],
    ['clients', { status: null }, 'status'],
    ['users', { name: 'Renamed', state: 'disabled' }, 'state: there is no such member'],
    ['users', { password: '' }, 'password: it is empty'],
    ['credentials', { userID: 'other' }, 'userID'],
    ['credentials', { locked: true }, 'set its status to disabled'],
    ['credentials', { multisign: null }, 'multisign'],
  ])('a change to %s with %o, which changes nothing', async (collection, change, cause) => {
    const id = { clients: signer.client.clientId, users: userID, credentials: signer.credentialID }[collection];
    const before = await ok(tenant.admin('GET', `/${collection}/${id}`));
    expect(await refusal(tenant.admin('PATCH', `/${collection}/${id}`, change))).toEqual(saying(cause));
    expect(await ok(tenant.admin('GET', `/${collection}/${id}`))).toEqual(before);
  });

  test('an empty body', async () => {
    expect(await refusal(tenant.admin('POST', '/clients'))).toEqual(bad('Payload is required'));
  });
});

test.each(['a/b c+%41#?', '𠮷田@example.com', '__proto__'])('the id %s survives a path', async (id) => {
  await tenant.newUser({ userID: id, password: undefined });
  expect(await ok(tenant.admin('GET', `/users/${encodeURIComponent(id)}`))).toMatchObject({ userID: id });
});

test('parallel changes to one item all hold', async () => {
  const { clientId } = await tenant.newClient();
  const changes = [{ name: 'Renamed' }, { status: 'disabled' }, { users: ['*'] }, { accessTokenValidity: 5 }];
  await Promise.all(changes.map((change) => ok(tenant.admin('PATCH', `/clients/${clientId}`, change))));
  expect(await ok(tenant.admin('GET', `/clients/${clientId}`))).toMatchObject(Object.assign({}, ...changes));
});

describe('a list', () => {
  beforeAll(() => inParallel(4, () => tenant.newSigner()));

  test.each(['clients', 'users', 'credentials'])('of %s comes whole in pages of any size', async (collection) => {
    const page = (query) => ok(tenant.admin('GET', `/${collection}?${new URLSearchParams(query)}`));
    const { items: all, nextPageToken } = await page({});
    expect([all.length > 4, nextPageToken]).toEqual([true, undefined]);
    const pages = [await page({ maxResults: 2 })];
    while (pages.at(-1).nextPageToken) pages.push(await page({ maxResults: 2, pageToken: pages.at(-1).nextPageToken }));
    expect(pages.flatMap(({ items }) => items)).toEqual(all);
    expect(pages).toHaveLength(Math.ceil(all.length / 2));
  });

  test("takes no other list's page token, and no size over 100", async () => {
    const { nextPageToken } = await ok(tenant.admin('GET', '/users?maxResults=1'));
    expect(await refusal(tenant.admin('GET', `/clients?pageToken=${nextPageToken}`))).toEqual(saying('pageToken'));
    expect(await refusal(tenant.admin('GET', '/clients?maxResults=101'))).toEqual(saying('maxResults'));
  });

  test('of credentials can be narrowed to one user', async () => {
    const { user, credentialID } = await tenant.newSigner();
    expect(await ok(tenant.admin('GET', `/credentials?userID=${user.userID}`))).toMatchObject({
      items: [{ credentialID }],
    });
  });
});

test('PATCH replaces and removes a PIN and a TOTP seed, and shows the seed once', async () => {
  const { credentialID, authorize, otp } = await tenant.newSigner({ pin: '1111', totp: true });
  const patch = (change) => ok(tenant.admin('PATCH', `/credentials/${credentialID}`, change));
  await ok(authorize([A], { OTP: otp() }));

  const OTP = URI.parse((await patch({ pin: '2222', totp: true })).otpauthUri).generate();
  expect(await patch({ description: 'Renamed' })).not.toHaveProperty('otpauthUri');
  expect((await authorize([A], { PIN: '1111', OTP })).status).toBe(400);
  expect((await authorize([A], { PIN: '2222', OTP: otp(30) })).status).toBe(400);
  expect((await authorize([A], { PIN: '2222', OTP })).status).toBe(200);

  expect(await patch({ pin: null, totp: false })).toMatchObject({ hasPin: false, totp: false });
  expect((await authorize([A], { PIN: undefined })).status).toBe(200);
});

describe('a credential says why it cannot sign', () => {
  test('when its certificate is missing', async () => {
    const request = { userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit' };
    const { credentialID } = await ok(tenant.admin('POST', '/credentials', request));
    expect(await refusal(signer.authorize([A], { credentialID }))).toEqual(saying('no certificate'));
    expect(await refusal(signer.sign('any', [A], { credentialID }))).toEqual(saying('no certificate'));
  });

  test('before and after the days of its certificate', async () => {
    const { credentialID, publicKey, csc, authorize, sadFor, sign } = await tenant.newSigner(
      {},
      { accessTokenValidity: 9 * DAY },
    );
    advance(0);
    const [notBefore, notAfter] = [1, 2].map((days) => new Date(Date.now() + days * DAY * 1000));
    const body = await (await createThrowawayCa()).issue({
      publicKeyPem: publicKey,
      subject: 'CN=Brief',
      notBefore,
      notAfter,
    });
    await ok(
      tenant.call(`/admin/credentials/${credentialID}/certificate`, { method: 'PUT', token: tenant.adminToken, body }),
    );
    const seen = async () => [
      (await ok(csc('credentials/info', { credentialID }))).cert.status,
      (await ok(csc('credentials/list', { onlyValid: true }))).credentialIDs.length,
    ];

    expect(await refusal(authorize([A]))).toEqual(bad("Signing certificate 'CN=Brief' is not yet valid."));
    expect(await seen()).toEqual([undefined, 0]);
    advance(2 * DAY - 10);
    const SAD = await sadFor([A]);
    expect(await seen()).toEqual(['valid', 1]);
    advance(20);
    expect(await refusal(sign(SAD, [A]))).toEqual(bad("Signing certificate 'CN=Brief' is expired."));
    expect(await seen()).toEqual(['expired', 0]);
  });

  test('while its key is disabled in KMS, and the SAD is kept', async () => {
    const { keyArn: KeyId, sadFor, sign } = await tenant.newSigner();
    const SAD = await sadFor([A]);
    await kms(new DisableKeyCommand({ KeyId }));
    expect(await refusal(sign(SAD, [A]))).toEqual(bad("The credential's key is disabled in KMS"));
    await kms(new EnableKeyCommand({ KeyId }));
    expect((await sign(SAD, [A])).status).toBe(200);
  });
});

describe('keys', () => {
  const newKey = async (KeySpec = 'ECC_NIST_P384', KeyUsage = 'SIGN_VERIFY') =>
    (await kms(new CreateKeyCommand({ KeySpec, KeyUsage }))).KeyMetadata.Arn;
  const adopt = (keyArn, more?) =>
    tenant.admin('POST', '/credentials', { userID, keyArn, authMode: 'explicit', ...more });

  test('a key that the service made is scheduled for deletion with its credential', async () => {
    const { credentialID, keyArn } = await tenant.newCredential(userID);
    expect((await adopt(keyArn)).status).toBe(409);
    await ok(tenant.admin('DELETE', `/credentials/${credentialID}`));
    expect(await stateOf(keyArn)).toBe('PendingDeletion');
    expect(await refusal(adopt(keyArn))).toEqual(saying('PendingDeletion'));
  });

  test('an adopted key signs, outlives its credential, and can be adopted again', async () => {
    const keyArn = await newKey();
    const { credentialID, certificate, sadFor, sign } = await tenant.newSigner({ keySpec: undefined, keyArn });
    const { signatures } = await ok(sign(await sadFor([A]), [A]));
    expect(verifies(certificate, A, signatures[0])).toBe(true);

    await ok(tenant.admin('DELETE', `/credentials/${credentialID}`));
    expect(await stateOf(keyArn)).toBe('Enabled');
    expect(await ok(adopt(keyArn))).toMatchObject({ keyOrigin: 'adopted', keySpec: 'ECC_NIST_P384' });
  });

  test('of parallel adoptions of one key one wins', async () => {
    const keyArn = await newKey();
    const answers = await inParallel(5, () => adopt(keyArn));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409]);
  });

  test('a key that cannot serve is refused with the reason', async () => {
    const keyArn = await newKey();
    expect(await refusal(adopt('alias/signing'))).toEqual(saying('not an id or an alias'));
    expect(await refusal(adopt(keyArn.replace(/.{12}$/, '0'.repeat(12))))).toEqual(saying('does not exist'));
    expect(await refusal(adopt(await newKey('HMAC_256', 'GENERATE_VERIFY_MAC')))).toEqual(saying('not SIGN_VERIFY'));
    expect(await refusal(adopt(keyArn, { keySpec: 'RSA_2048' }))).toEqual(saying('ECC_NIST_P384'));

    const { settings } = tenant.sandbox.service;
    settings.adoptableKeys = [`${keyArn}0`];
    const answer = await adopt(keyArn);
    settings.adoptableKeys = ['*'];
    expect(await refusal(answer)).toEqual(saying('adoptableKeys'));
  });

  test('a self-signed certificate lasts the days asked for, and its signature is audited', async () => {
    const { credentialID } = await tenant.newCredential(userID);
    const selfSign = (days) =>
      tenant.admin('POST', `/credentials/${credentialID}/self-signed`, { subject: 'CN=Trial', days });
    const certificate = new X509Certificate((await ok(selfSign(2))).certificate.chain[0]);

    expect(certificate.verify(certificate.publicKey)).toBe(true);
    expect(Math.round((Date.parse(certificate.validTo) - Date.now()) / 1000 / DAY)).toBe(2);
    expect(await refusal(selfSign(0))).toEqual(saying('days'));
    expect(await tenant.audit({ credentialID })).toContainEqual(
      expect.objectContaining({ event: 'credential.self-signed', description: 'CN=Trial' }),
    );
  });
});

describe('bootstrap', () => {
  const run = (clientId) => bootstrap(tenant.sandbox.service, 'test', clientId);
  const listUsers = async (token) => (await tenant.call('/admin/users', { token })).status;

  test('makes an admin client, and recovers it with a new secret that ends the old tokens', async () => {
    const first = await run(unique('admin'));
    const token = await tenant.token(first);
    expect([first.recovered, await listUsers(token)]).toEqual([false, 200]);

    await ok(
      tenant.admin('PATCH', `/clients/${first.clientId}`, {
        status: 'disabled',
        authorizedGrantTypes: 'refresh_token',
      }),
    );
    const second = await run(first.clientId);
    expect([second.recovered, await listUsers(token)]).toEqual([true, 401]);
    expect(await listUsers(await tenant.token(second, 'admin'))).toBe(200);
    await expect(tenant.token(first)).rejects.toThrow('invalid_client');
  });

  test('leaves an ordinary client as it is', async () => {
    await expect(run(signer.client.clientId)).rejects.toThrow('is not an admin client');
    expect((await signer.authorize([A])).status).toBe(200);
  });
});
