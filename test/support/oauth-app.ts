import { createHash, randomBytes } from 'node:crypto';
import { SignJWT } from 'jose';
import { OID, type TestDocument, verifies } from './documents.ts';
import { authorizeUrl, FormBrowser, returned } from './form-browser.ts';
import { ok } from './http.ts';
import { REDIRECT_URI, type Tenant, unique } from './tenant.ts';

type Members = Record<string, unknown>;

export const PIN = '246810';

export const PUBLIC_CLIENT = {
  public: true,
  clientSecret: undefined,
  authorizedGrantTypes: ['authorization_code', 'refresh_token'],
};

export function newPkce(verifier = randomBytes(32).toString('base64url')) {
  const code_challenge = createHash('sha256').update(verifier).digest('base64url');
  return { verifier, query: { code_challenge, code_challenge_method: 'S256' } };
}

export function accountToken(client: { clientId: string; clientSecret: string }, claims: Members = {}) {
  const usual = { sub: 'account-7', azp: client.clientId, jti: unique('jti'), iat: Math.floor(Date.now() / 1000) };
  return new SignJWT({ ...usual, ...claims })
    .setProtectedHeader({ typ: 'JWT', alg: 'HS256' })
    .sign(createHash('sha256').update(client.clientSecret).digest());
}

/** A signer whose credential is approved in a browser, and the steps of the code flow as their application takes them. */
export async function newOAuthApp(tenant: Tenant, credentialFields: Members = {}, clientFields: Members = {}) {
  const signer = await tenant.newSigner({ authMode: 'oauth2code', pin: PIN, ...credentialFields }, clientFields);
  const { client, user, credentialID, pin, certificate } = signer;
  // One browser, so that one sign-in serves many approvals.
  const browser = new FormBrowser();
  const url = (query: Members = {}) => authorizeUrl(tenant, client.clientId, query);
  const approve = async (target: string) => returned(await browser.approve(target, user, { pin }));
  const code = async (query?: Members) => (await approve(url(query))).code;
  const redeem = (code: string | undefined, more: Members = {}) =>
    tenant.oauth('/oauth2/token', client, {
      grant_type: 'authorization_code',
      code,
      redirect_uri: REDIRECT_URI,
      ...more,
    });
  const push = (query: Members = {}) =>
    tenant.oauth('/oauth2/pushed_authorize', client, { response_type: 'code', redirect_uri: REDIRECT_URI, ...query });
  return {
    ...signer,
    browser,
    url,
    approve,
    code,
    redeem,
    push,
    pushedUrl: async (query?: Members) => url({ request_uri: (await ok(push(query))).request_uri }),
    tokens: async (query?: Members) => ok(redeem(await code(query))),
    refresh: (refresh_token: string, more: Members = {}) =>
      tenant.oauth('/oauth2/token', client, { grant_type: 'refresh_token', refresh_token, ...more }),
    isActive: async (token: string) => (await ok(tenant.oauth('/oauth2/introspect', client, { token }))).active,
    /** The parameters of a v2 request to sign these documents. */
    ask: (documents: TestDocument[], more: Members = {}) => ({
      scope: 'credential',
      credentialID,
      numSignatures: documents.length,
      hashes: documents.map(({ urlHash }) => urlHash).join(),
      hashAlgorithmOID: OID.sha256,
      ...more,
    }),
    /** The same as `authorization_details`. */
    details: (documents: TestDocument[], more: Members = {}, label = (place: number) => `Contract ${place + 1}`) => ({
      authorization_details: JSON.stringify([
        {
          type: 'credential',
          credentialID,
          documentDigests: documents.map(({ hash }, place) => ({ hash, label: label(place) })),
          hashAlgorithmOID: OID.sha256,
          ...more,
        },
      ]),
    }),
    /** Whether the SAD, beside a service token, yields a good signature for every document. */
    async signsWith(sad: string, documents: TestDocument[]) {
      const { signatures } = await ok(signer.sign(sad, documents));
      return documents.every((document, place) => verifies(certificate, document, signatures[place]));
    },
  };
}

export type OAuthApp = Awaited<ReturnType<typeof newOAuthApp>>;
