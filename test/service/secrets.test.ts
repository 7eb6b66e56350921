import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { URI } from 'otpauth';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startSandbox } from '../../infra/local/sandbox.ts';
import { seal, unseal } from '../../lib/aws/secrets/sealing.ts';
import { decryptClaims } from '../../lib/records/tokens/claims.ts';
import { useSandbox, useTemporaryDirectory } from '../support/deployment.ts';
import { newDocument, verifies } from '../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../support/form-browser.ts';
import { ok, refusal } from '../support/http.ts';
import { Tenant, unique } from '../support/tenant.ts';

const tenant = useSandbox();
const scratch = useTemporaryDirectory();

const A = newDocument();
const sha256 = (secret) => createHash('sha256').update(secret).digest();
const spellings = (bytes: Buffer) =>
  ['utf8', 'hex', 'base64', 'base64url'].map((encoding) => bytes.toString(encoding).replace(/=+$/, ''));

async function storedItems() {
  const { dynamodb, settings } = tenant.sandbox.service;
  const scans = await Promise.all(
    Object.values(settings.tables).map((TableName) => dynamodb.send(new ScanCommand({ TableName }))),
  );
  expect(scans.filter(({ LastEvaluatedKey }) => LastEvaluatedKey)).toEqual([]);
  return scans.flatMap(({ Items }) => Items);
}

test('neither the tables nor the logs hold a usable secret, and every item has a format', async () => {
  const [pin, wrongPin, misplacedPassword] = ['pin', 'wrong', 'typed'].map(unique);
  const { user, client, token, credentialID, authorize, sadFor, sign } = await tenant.newSigner({ pin });
  const totp = URI.parse((await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { totp: true }))).otpauthUri);
  await authorize([A], { PIN: wrongPin, OTP: totp.generate() });
  const SAD = await sadFor([A, A], { OTP: totp.generate() });
  await ok(sign(SAD, [A]));
  const login = (basic) => tenant.call('/csc/v1/auth/login', { basic, json: { rememberMe: true } });
  const { access_token, refresh_token } = await ok(login([user.userID, user.password]));
  await login([misplacedPassword, '']);
  await tenant.call('/csc/v2/credentials/authorize', { token, body: `{"PIN": "${pin}"` });
  const { code } = returned(
    await new FormBrowser().approve(authorizeUrl(tenant, client.clientId, { scope: 'service' }), user),
  );

  const tokens = [tenant.adminToken, token, SAD, access_token, refresh_token];
  const claims = await Promise.all(
    tokens.map((each) => decryptClaims(tenant.sandbox.service, each, 'access', 'refresh', 'sad')),
  );
  const guessable = [pin, wrongPin, user.password, client.clientSecret];
  const secrets = [...guessable, misplacedPassword, ...tokens, ...claims.map(({ id }) => id), code, totp.secret.base32];
  const forbidden = [
    ...secrets.map((text) => Buffer.from(text)),
    ...guessable.map(sha256),
    Buffer.from(totp.secret.bytes),
  ];

  const items = await storedItems();
  const dump = JSON.stringify([items, tenant.logs], (_, value) =>
    value instanceof Uint8Array ? spellings(Buffer.from(value)) : value,
  );
  expect(dump).toContain(credentialID);
  expect(dump).toContain('POST /csc/v2/signatures/signHash');
  expect(forbidden.flatMap(spellings).filter((text) => dump.includes(text))).toEqual([]);
  expect(items.filter(({ format }) => format?.N !== '1')).toEqual([]);
});

test('a token tells its holder nothing', async () => {
  const { user, client, sadFor } = await tenant.newSigner();
  const decoded = (await sadFor([A])).split('.').map((part) => Buffer.from(part, 'base64url').toString());
  expect(decoded.filter((part) => part.includes(user.userID) || part.includes(client.clientId))).toEqual([]);
});

describe('a sealed value', () => {
  const value = Buffer.from('482913');

  test('differs each time, so equal PINs do not show', async () => {
    const { service } = tenant.sandbox;
    expect(await seal(service, 'pin a', value)).not.toBe(await seal(service, 'pin a', value));
  });

  test('opens only in its own place, whole, and under its own version of the secret', async () => {
    const { service } = tenant.sandbox;
    const sealed = await seal(service, 'pin a', value);
    expect(await unseal(service, 'pin a', sealed)).toEqual(value);
    expect(await unseal(service, 'pin b', sealed)).toBeUndefined();
    expect(await unseal(service, 'pin a', sealed.slice(0, -2))).toBeUndefined();
    expect(await unseal(service, 'pin a', sealed.replace('1.', '2.'))).toBeUndefined();
  });
});

test('a new secretVersion ends every token and SAD, and keeps client secrets, passwords, PINs and seeds', async () => {
  const { user, client, credentialID, certificate, signAlgo, ...old } = await tenant.newSigner({
    pin: '482913',
    totp: true,
  });
  const oldSad = await old.sadFor([A], { OTP: old.otp() });
  const { kmsEndpoint, dynamodbEndpoint } = tenant.sandbox;
  const options = { directory: join(scratch, 'rotated'), port: 0, kmsEndpoint, dynamodbEndpoint, log() {} };
  const sandbox = await startSandbox({ ...options, preferences: { secretVersion: 2 } });
  onTestFinished(sandbox.stop);
  const rotated = await new Tenant().connect({ ...sandbox, admin: tenant.target.admin });
  const csc = (token, method, more) =>
    rotated.call(`/csc/v2/${method}`, { token, json: { credentialID, hashes: [A.hash], signAlgo, ...more } });

  expect(await refusal(csc(old.token, 'credentials/info', {}))).toEqual([
    401,
    'invalid_token',
    'Token was not recognized',
  ]);
  const token = await rotated.token(client, `seat:${user.userID}`);
  expect((await csc(token, 'signatures/signHash', { SAD: oldSad })).body.error_description).toBe(
    'Invalid parameter SAD',
  );
  await ok(rotated.call('/csc/v2/auth/login', { basic: [user.userID, user.password], json: {} }));
  const { SAD } = await ok(csc(token, 'credentials/authorize', { numSignatures: 1, PIN: old.pin, OTP: old.otp(30) }));
  const { signatures } = await ok(csc(token, 'signatures/signHash', { SAD }));
  expect(verifies(certificate, A, signatures[0])).toBe(true);

  await ok(rotated.admin('PATCH', `/credentials/${credentialID}`, { pin: '730155' }));
  const { pin, totpSeed } = (await storedItems()).find(({ pk }) => pk.S === `credential#${credentialID}`);
  expect([pin.M.sealed.S, totpSeed.S].map((sealed) => sealed.split('.')[0])).toEqual(['2', '1']);
});
