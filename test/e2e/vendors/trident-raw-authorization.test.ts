import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../../support/deployment.ts';
import { newDocument, verifies } from '../../support/documents.ts';
import { authorizeUrl, codeFlow, FormBrowser, returned } from '../../support/form-browser.ts';
import { ok, refusal } from '../../support/http.ts';
import { REDIRECT_URI, type Signer } from '../../support/tenant.ts';
import {
  AUTH_SERVER,
  boundToDocuments,
  nativeToken,
  PROFILE_SCOPE,
  signRaw,
  USE_SCOPE,
} from '../../support/trident.ts';

const tenant = useDeployment();
const document = newDocument();
const SEAL_SCOPE = 'urn:example:seal';

/** One user with an identity at SCAL 2, two at SCAL 1, one with its own scope, and an explicit credential. */
let signer: Signer;
let once: Signer;
let twice: Signer;
let seal: Signer;
let explicit: Signer;

const sign = (token: string, { credentialID }: Signer) =>
  signRaw(tenant, token, { sign_identity_id: credentialID, signature_algorithm: 'ecdsa', digest_value: document.hash });
const signs = async (token: string, who: Signer) => verifies(who.certificate, document, (await sign(token, who)).bytes);
const urlFor = (query: object, { client } = signer) =>
  authorizeUrl(tenant, client.clientId, { scope: USE_SCOPE, ...query }, AUTH_SERVER);
const outcome = async (query: object, who = signer) =>
  returned(await new FormBrowser().signIn(urlFor(query, who), who.user));
const bound = (who = signer) => boundToDocuments(who, [document]);

beforeAll(async () => {
  signer = await tenant.newSigner({ authMode: 'oauth2code', description: 'Contracts' });
  const another = async (fields: object) => ({
    ...signer,
    ...(await tenant.newCredential(signer.user.userID, { authMode: 'oauth2code', SCAL: '1', ...fields })),
  });
  once = await another({ multisign: 1 });
  twice = await another({ multisign: 2 });
  seal = await another({ rawScope: SEAL_SCOPE });
  explicit = await another({ authMode: 'explicit' });
});

describe.each([AUTH_SERVER, `${AUTH_SERVER}/example-as`])('the server at %s', (server) => {
  const paths = { authorizePath: server, tokenPath: `${server}/token` };

  test('takes a pushed request', async () => {
    const ask = { response_type: 'code', redirect_uri: REDIRECT_URI, scope: USE_SCOPE, ...bound() };
    const { request_uri } = await ok(tenant.oauth(`${server}/par`, signer.client, ask));
    const query = { request_uri, response_type: undefined, redirect_uri: undefined };
    const tokens = await codeFlow(tenant, signer, query, paths);
    expect(tokens).toMatchObject({ token_type: 'Bearer', scope: USE_SCOPE, expires_in: 300 });
    expect(tokens).not.toHaveProperty('refresh_token');
    expect(await signs(tokens.access_token, signer)).toBe(true);
  });

  test.each(['revoke', 'token/revoke'])('ends a token at %s', async (path) => {
    const { access_token: token } = await codeFlow(tenant, signer, { scope: USE_SCOPE, ...bound() }, paths);
    expect((await tenant.oauth(`${server}/${path}`, signer.client, { token })).status).toBe(200);
    expect((await sign(token, signer)).status).toBe(401);
  });
});

describe('at SCAL 1', () => {
  test('the user picks among the identities that need no summary, and the token signs multisign times with it', async () => {
    const page = await new FormBrowser().signIn(urlFor({}), signer.user);
    const offered = [signer, once, twice, seal, explicit].map(({ credentialID }) => page.text.includes(credentialID));
    expect(offered).toEqual([false, true, true, false, false]);

    const token = await nativeToken(tenant, signer, {}, { credentialID: twice.credentialID });
    const forAnother = [400, 'invalid_request', 'The access token was issued for another credential'];
    expect(await refusal(sign(token, once))).toEqual(forAnother);
    expect([await signs(token, twice), await signs(token, twice)]).toEqual([true, true]);
    expect((await sign(token, twice)).status).toBe(400);
  });

  test('an identity that was not offered cannot be picked', async () => {
    const fields = { credentialID: signer.credentialID };
    const { status, headers } = await new FormBrowser().approve(urlFor({}), signer.user, fields);
    expect([status, headers.get('location')]).toEqual([200, null]);
  });

  test('a summary binds the token too', async () => {
    const token = await nativeToken(tenant, signer, boundToDocuments(twice, [newDocument()]));
    expect((await sign(token, twice)).body.error_description).toMatch(/do not match/);
  });
});

describe('SCAL 2', () => {
  test('needs the summary', async () => {
    const answer = await outcome({ sign_identity_id: signer.credentialID });
    expect(answer).toMatchObject({ error: 'invalid_request', error_description: 'Missing parameter digests_summary' });
  });

  test('needs the identity', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code' });
    for (const query of [{}, { ...bound(who), sign_identity_id: undefined }]) {
      const error_description = expect.stringMatching(/SCAL 2/);
      expect(await outcome(query, who)).toMatchObject({ error: 'invalid_request', error_description });
    }
  });

  test('shows the user the summary', async () => {
    expect((await new FormBrowser().signIn(urlFor(bound()), signer.user)).text).toContain(bound().digests_summary);
  });
});

test.each([
  ['a summary without its algorithm', { digests_summary_algorithm: undefined }, 'invalid_request', /_algorithm$/],
  ['an algorithm without a summary', { digests_summary: undefined }, 'invalid_request', /digests_summary$/],
  ['a summary of another length', { digests_summary_algorithm: 'SHA512' }, 'invalid_request', /sha512 has 64/],
  ['a SHA-1 summary', { digests_summary_algorithm: 'SHA1' }, 'invalid_request', /SHA-1/],
  ['a summary that is not base64', { digests_summary: '*' }, 'invalid_request', /not base64/],
  ['a summary with no signing scope', { scope: PROFILE_SCOPE }, 'invalid_scope', /digests_summary needs/],
  ['no scope', { scope: undefined }, 'invalid_scope', /scope/],
  ['a scope of another API', { scope: `${USE_SCOPE} admin` }, 'invalid_scope', /scope/],
])('%s is refused before anyone signs in', async (_, query, error, cause) => {
  const answer = returned(await new FormBrowser().open(urlFor({ ...bound(), ...query })));
  expect(answer).toMatchObject({ error, error_description: expect.stringMatching(cause) });
});

describe('scopes', () => {
  test('a credential signs under its own rawScope and no other', async () => {
    const error_description = `The scope must include ${SEAL_SCOPE}`;
    expect(await outcome(bound(seal))).toMatchObject({ error: 'invalid_scope', error_description });
    expect(await outcome({ ...bound(), scope: SEAL_SCOPE })).toMatchObject({ error: 'invalid_scope' });
    for (const query of [{ scope: SEAL_SCOPE }, { ...bound(seal), scope: `${PROFILE_SCOPE} ${SEAL_SCOPE}` }]) {
      expect(await signs(await nativeToken(tenant, signer, query), seal)).toBe(true);
    }
  });

  test('other scopes may stand beside the signing scope', async () => {
    const token = await nativeToken(tenant, signer, { ...bound(), scope: `urn:example:other ${USE_SCOPE}` });
    expect(await signs(token, signer)).toBe(true);
  });

  test('unknown scopes beside the profile scope are left out, and that token does not sign', async () => {
    const query = { scope: `${PROFILE_SCOPE} urn:example:attributes`, digests_summary_algorithm: 'SHA256' };
    const paths = { authorizePath: AUTH_SERVER, tokenPath: `${AUTH_SERVER}/token` };
    const { scope, access_token } = await codeFlow(tenant, signer, query, paths);
    expect(scope).toBe(PROFILE_SCOPE);
    expect((await refusal(sign(access_token, once))).slice(0, 2)).toEqual([403, 'insufficient_scope']);
  });

  test('a client credentials token never signs, not even with a credential that has no PIN', async () => {
    const grant = (scope?: string) =>
      tenant.oauth(`${AUTH_SERVER}/token`, signer.client, { grant_type: 'client_credentials', scope });
    expect((await grant(USE_SCOPE)).body.error).toBe('invalid_scope');
    const json = { credentialID: explicit.credentialID, numSignatures: 1 };
    const { SAD } = await ok(signer.csc('credentials/authorize', json));
    for (const token of [(await ok(grant())).access_token, signer.token, SAD]) {
      for (const who of [once, explicit]) {
        expect((await refusal(sign(token, who))).slice(0, 2)).toEqual([403, 'insufficient_scope']);
      }
    }
  });

  test('an explicit credential cannot be approved here', async () => {
    expect((await outcome(bound(explicit))).error_description).toMatch(/authorization mode is explicit/);
  });
});

describe('finding an identity', () => {
  const me = (token?: string) => tenant.call('/trustedx-resources/openid/v1/users/me', { token });
  const show = (id: string, token?: string) =>
    tenant.call(`/trustedx-resources/esigp/v1/sign_identities/${id}`, { token });
  let profile: string;

  beforeAll(async () => {
    profile = await nativeToken(tenant, signer, { scope: PROFILE_SCOPE });
  });

  test('users/me lists the identities that are approved in a browser, each with its scope', async () => {
    const { sub, sign_identities: identities } = await ok(me(profile));
    const linksFor = (scope: string) => ({ 'Signatures.create.server.raw': { auth: { oauth2: { scopes: [scope] } } } });
    expect(sub).toBe(signer.user.userID);
    expect(identities).toMatchObject([signer, once, twice, seal].map(({ credentialID: id }) => ({ id })));
    expect(identities[0]).toEqual({
      id: signer.credentialID,
      self: `${tenant.baseUrl}/trustedx-resources/esigp/v1/sign_identities/${signer.credentialID}`,
      description: 'Contracts',
      type: 'pki:x509',
      status: { value: 'enabled' },
      labels: ['serverid'],
      access: [{ user_id: sub, permissions: ['sign'] }],
      links: linksFor(USE_SCOPE),
    });
    expect(identities[3].links).toEqual(linksFor(SEAL_SCOPE));
  });

  test('an identity has its certificate at the top and under "identity"', async () => {
    const { identity, ...top } = await ok(show(signer.credentialID, profile));
    expect(identity).toEqual(top);
    expect(top.details).toEqual({
      certificate: signer.certificate.raw.toString('base64'),
      public_key: signer.certificate.publicKey.export({ type: 'spki', format: 'der' }).toString('base64'),
    });
  });

  test('an identity that cannot sign here is disabled, with the reason', async () => {
    const { status } = await ok(show(explicit.credentialID, profile));
    expect(status).toEqual({ value: 'disabled', reason: 'wrong_auth_mode' });
  });

  test("another user's identity is the same 404 as an unknown one", async () => {
    const foreign = await tenant.newCredential((await tenant.newUser()).userID, { authMode: 'oauth2code' });
    for (const id of [foreign.credentialID, 'unknown']) {
      expect(await refusal(show(id, profile))).toEqual([404, 'NotFoundException', expect.any(String)]);
    }
  });

  test('a signing token opens its own identity and nothing else', async () => {
    const token = await nativeToken(tenant, signer, bound());
    const answers = [await show(signer.credentialID, token), await show(once.credentialID, token), await me(token)];
    expect(answers.map(({ status }) => status)).toEqual([200, 404, 403]);
  });

  test('without the profile scope there are no identities, and without a token no answer', async () => {
    const token = await nativeToken(tenant, signer, { scope: 'openid' });
    expect(await ok(me(token))).toEqual({ sub: signer.user.userID });
    const answers = [await show(signer.credentialID, token), await me(), await show(signer.credentialID)];
    expect(answers.map(({ status }) => status)).toEqual([403, 401, 401]);
  });
});
