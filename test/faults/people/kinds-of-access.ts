import { expect } from 'vitest';
import { hashesOf, newDocuments, OID, verifies } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, hasField, returned } from '../../support/form-browser.ts';
import { type Answer, ok } from '../../support/http.ts';
import { startMockProvider } from '../../support/mock-provider.ts';
import { PIN } from '../../support/oauth-app.ts';
import { invitationUrl } from '../../support/passkeys.ts';
import { REDIRECT_URI, type Tenant, unique } from '../../support/tenant.ts';

const signatureQualifier = 'eu_eidas_aes';
const documents = newDocuments(1);
const hashes = hashesOf(documents);

/** A user with a credential of each mode, a client that lists them, and a provider that they are linked to. */
export async function newParties(tenant: Tenant, signIn?: 'password') {
  const mock = await startMockProvider();
  const { issuer, clientId, clientSecret, subject } = mock;
  const provider = { id: unique('idp'), name: 'Staff', issuer, clientId, clientSecret };
  await ok(tenant.admin('POST', '/identity-providers', provider));
  const identities = [{ provider: provider.id, subject }];
  const user = await tenant.newUser({ identities, password: signIn && unique('password') });
  const client = await tenant.newClient({ users: [user.userID] });
  const [explicit, inBrowser] = await Promise.all(
    ['explicit', 'oauth2code'].map((authMode) =>
      tenant.newCredential(user.userID, { authMode, pin: PIN, signatureQualifier }, 'CN=Private'),
    ),
  );
  const credentialIDs = [explicit.credentialID, inBrowser.credentialID];
  return { mock, provider, user, client, explicit, inBrowser, credentialIDs };
}

export type Parties = Awaited<ReturnType<typeof newParties>>;
export type AccessName = keyof Awaited<ReturnType<typeof grantEverything>>;

/** Gets one of everything that grants access. For each, it returns a function that uses it and says if that worked. */
export async function grantEverything(tenant: Tenant, { mock, provider, user, client, explicit, inBrowser }: Parties) {
  const browser = new FormBrowser();
  const url = (query = {}, { clientId } = client) => authorizeUrl(tenant, clientId, query);
  const ask = { scope: 'credential', signatureQualifier, numSignatures: 1, hashes, hashAlgorithmOID: OID.sha256 };
  const oauth = (endpoint: string, form) => tenant.oauth(`/oauth2/${endpoint}`, client, form);
  const redeem = (code: string) =>
    oauth('token', { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI });
  const csc = (token: string, method: string, json = {}) => tenant.call(`/csc/v2/${method}`, { token, json });
  const approve = (page: Answer) => browser.submit(page, { decision: 'approve', pin: PIN });

  async function signIn() {
    if (user.password) return returned(await browser.signIn(url(), user)).code;
    const left = await browser.submit(await browser.open(url()), { provider: provider.id });
    return returned(await browser.open(mock.authorize(left.headers.get('location')))).code;
  }
  const approvalCode = async () => returned(await approve(await browser.open(url(ask)))).code;
  const authorize = async (token: string) => {
    const request = { credentialID: explicit.credentialID, numSignatures: 1, hashes, PIN };
    return (await ok(csc(token, 'credentials/authorize', request))).SAD;
  };

  const tokens = await ok(redeem(await signIn()));
  const clientToken = await tenant.token(client, `seat:${user.userID}`);
  const [code, codeForSad] = [await signIn(), await approvalCode()];
  const browserSad = (await ok(redeem(await approvalCode()))).access_token;
  const [signInSad, clientSad] = [await authorize(tokens.access_token), await authorize(clientToken)];
  const form = await browser.open(url(ask));
  const { request_uri } = await ok(oauth('pushed_authorize', { response_type: 'code', ...ask }));
  const invitation = await invitationUrl(tenant, user.userID);

  async function succeeds(pending: Promise<Answer>) {
    const { status, text } = await pending;
    expect(status, text).toBeLessThan(500);
    return status === 200;
  }
  /** Introspection must call a token active exactly when it works. */
  const asIntrospected = (token: string, use: () => Promise<boolean>) => async () => {
    const { active = false } = (await oauth('introspect', { token })).body;
    expect(await use()).toBe(active);
    return active;
  };
  const lists = (token: string) => asIntrospected(token, () => succeeds(csc(token, 'credentials/list')));
  const signs = (sad: string, { credentialID, signAlgo, certificate }) =>
    asIntrospected(sad, async () => {
      const { signatures } = (await csc(sad, 'signatures/signHash', { credentialID, hashes, signAlgo })).body;
      return signatures !== undefined && verifies(certificate, documents[0], signatures[0]);
    });

  return {
    // Through another client and with another credential, so that only the session is tried.
    async session() {
      const other = await tenant.newClient();
      const { credentialID } = await tenant.newCredential(user.userID, { authMode: 'oauth2code', pin: PIN });
      const page = await browser.open(url({ ...ask, signatureQualifier: undefined, credentialID }, other));
      return hasField(page, 'pin');
    },
    'open form': async () => /[?&]code=/.test((await approve(form)).headers.get('location') ?? ''),
    'pushed request': () => succeeds(new FormBrowser().open(url({ request_uri }))),
    code: () => succeeds(redeem(code)),
    'code for a SAD': () => succeeds(redeem(codeForSad)),
    'access token': lists(tokens.access_token),
    'refresh token': asIntrospected(tokens.refresh_token, () =>
      succeeds(oauth('token', { grant_type: 'refresh_token', refresh_token: tokens.refresh_token })),
    ),
    'browser SAD': signs(browserSad, inBrowser),
    'sign-in SAD': signs(signInSad, explicit),
    'client token': lists(clientToken),
    'client SAD': signs(clientSad, explicit),
    invitation: () => succeeds(new FormBrowser().open(invitation)),
  };
}
