import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../../support/form-browser.ts';
import { ok, refusal } from '../../support/http.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';
import { ceremonyOf, newPasskeySigner } from '../../support/passkeys.ts';
import { unique } from '../../support/tenant.ts';
import { AUTH_SERVER, PROFILE_SCOPE } from '../../support/trident.ts';

const tenant = useSandbox();
const documents = newDocuments(1);
afterEach(() => vi.restoreAllMocks());

describe('private_key_jwt', () => {
  async function newKeyClient(registeredKid?: string) {
    const { privateKey, publicKey } = await generateKeyPair('ES256');
    const jwks = { keys: [{ ...(await exportJWK(publicKey)), kid: registeredKid }] };
    const { clientId } = await tenant.newClient({ clientSecret: undefined, jwks });
    async function getToken(kid?: string, key = privateKey) {
      const claims = { iss: clientId, sub: clientId, aud: tenant.baseUrl, jti: unique('jti') };
      const assertion = new SignJWT(claims).setProtectedHeader({ alg: 'ES256', kid }).setExpirationTime('1m');
      const form = {
        grant_type: 'client_credentials',
        client_assertion: await assertion.sign(key),
        client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
      };
      return (await tenant.call('/oauth2/token', { form })).status;
    }
    return { clientId, getToken };
  }

  test('a key without a kid answers to any, and a key with one only to its own', async () => {
    const [unnamed, named] = [await newKeyClient(), await newKeyClient('first')];
    const { privateKey: otherKey } = await generateKeyPair('ES256');
    expect([await unnamed.getToken('any'), await unnamed.getToken('any', otherKey)]).toEqual([200, 401]);
    expect([await named.getToken('first'), await named.getToken(), await named.getToken('x')]).toEqual([200, 200, 401]);
  });

  test('a disabled client gets no token', async () => {
    const { clientId, getToken } = await newKeyClient();
    await ok(tenant.admin('PATCH', `/clients/${clientId}`, { status: 'disabled' }));
    expect(await getToken()).toBe(401);
  });
});

test("a code is not redeemed once its client's secret has changed", async () => {
  const app = await newOAuthApp(tenant);
  const code = await app.code();
  app.client.clientSecret = unique('secret');
  await ok(tenant.admin('PATCH', `/clients/${app.client.clientId}`, { clientSecret: app.client.clientSecret }));
  expect(await refusal(app.redeem(code))).toEqual([400, 'invalid_grant', expect.any(String)]);
});

test('a refresh narrows the scope of its access token, and the next one may have the whole again', async () => {
  const app = await newOAuthApp(tenant);
  const scopes = ['urn:safelayer:eidas:sign:identity:profile', 'profile'].join(' ');
  const url = authorizeUrl(tenant, app.client.clientId, { scope: scopes }, AUTH_SERVER);
  const whole = await ok(app.redeem((await app.approve(url)).code));
  expect(whole.scope).toBe(scopes);
  const me = ({ access_token: token }) => ok(tenant.call('/trustedx-resources/openid/v1/users/me', { token }));

  const narrow = await ok(app.refresh(whole.refresh_token, { scope: 'profile' }));
  expect([narrow.scope, (await me(narrow)).sign_identities]).toEqual(['profile', undefined]);
  const again = await ok(app.refresh(narrow.refresh_token));
  expect([again.scope.includes(PROFILE_SCOPE), (await me(again)).sign_identities.length]).toEqual([true, 1]);
});

test("a passkey with another user's handle, or backed up but not eligible, neither signs in nor approves", async () => {
  const { device, client, askFor, approvalPage, post } = await newPasskeySigner(tenant);
  const answer = (page, { flags = 0x05, userHandle = undefined }) => {
    const assertion = device.get({ ...ceremonyOf(tenant, page), flags });
    return JSON.stringify({ ...assertion, response: { ...assertion.response, userHandle } });
  };
  const browser = new FormBrowser();
  const [signIn, approval] = [
    await browser.open(authorizeUrl(tenant, client.clientId, {})),
    await approvalPage(askFor(documents)),
  ];
  const postBoth = async (changes) => [
    await browser.submit(signIn, { passkey_response: answer(signIn, changes) }),
    await post(approval, answer(approval, changes)),
  ];
  for (const changes of [{ userHandle: Buffer.from('somebody else').toString('base64url') }, { flags: 0x15 }]) {
    for (const { text } of await postBoth(changes)) expect(text).toContain('The passkey could not be verified');
  }
  for (const redirect of await postBoth({ flags: 0x1d })) expect(returned(redirect)).toHaveProperty('code');
});

test('no signature is returned without its audit record, and the SAD is not lost', async () => {
  const signer = await tenant.newSigner();
  const sad = await signer.sadFor(documents);
  const { dynamodb, settings } = tenant.sandbox.service;
  const send = dynamodb.send.bind(dynamodb);
  const spy = vi
    .spyOn(dynamodb, 'send')
    .mockImplementation((command, options) =>
      command.input.TableName === settings.tables.audit ? Promise.reject(new Error('Down')) : send(command, options),
    );
  const { status, body } = await signer.sign(sad, documents);
  expect([status, body.signatures]).toEqual([503, undefined]);
  spy.mockRestore();
  expect((await signer.sign(sad, documents)).status).toBe(200);
});
