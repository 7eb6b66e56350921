import { generateKeyPairSync } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import Provider from 'oidc-provider';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { expectAccessiblePage, useChromium } from '../support/browser-tab.ts';
import { useSandbox } from '../support/deployment.ts';
import { newDocument, verifies } from '../support/documents.ts';
import { authorizeUrl } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { unique } from '../support/tenant.ts';

const tenant = useSandbox({ preferences: { passwordSignIn: false } });
const chromium = useChromium();
const server = createServer();
const document = newDocument();
let signer;

/** The provider's own sign-in page. Its built-in one loads a font from the internet. */
async function interact(provider, request, response) {
  if (request.method === 'GET') {
    return response.setHeader('content-type', 'text/html').end('<form method="post"><input name="login"></form>');
  }
  const accountId = new URLSearchParams(await text(request)).get('login');
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  await provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}

beforeAll(async () => {
  // Another site than localhost, so the browser comes back as it does from a real provider, with Lax cookies only.
  const issuer = `http://127.0.0.1:${await listenOnLoopback(server, 0)}`;
  // Saving a provider asks for its metadata, which is not there until its clients are known.
  server.on('request', (_, response) => response.writeHead(503).end());
  const clients = [];
  for (const [id, name, userClaim] of [
    ['staff', 'Staff directory', 'sub'],
    ['partners', 'Partner portal', 'email'],
  ]) {
    const fields = { id, name, issuer, userClaim, clientId: id, clientSecret: `${unique('secret')} +/:%` };
    const { redirectUri } = await ok(tenant.admin('POST', '/identity-providers', fields));
    clients.push({ client_id: id, client_secret: fields.clientSecret, redirect_uris: [redirectUri] });
  }
  const provider = new Provider(issuer, {
    clients,
    jwks: { keys: [generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ format: 'jwk' })] },
    cookies: { keys: [unique('cookie')] },
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
    claims: { email: ['email', 'email_verified'] },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email: `${sub}@example.com`, email_verified: true }),
    }),
  });
  const serve = provider.callback();
  server.removeAllListeners('request');
  server.on('request', (request, response) =>
    request.url.startsWith('/interaction/') ? interact(provider, request, response) : serve(request, response),
  );

  const client = { name: 'Contract desk', redirectUris: [chromium.redirectUri] };
  signer = await tenant.newSigner({ authMode: 'oauth2code' }, client);
  const identities = [
    { provider: 'staff', subject: 'signer' },
    { provider: 'partners', subject: 'signer@example.com' },
  ];
  await ok(tenant.admin('PATCH', `/users/${signer.user.userID}`, { name: 'Test Signer', identities }));
});

afterAll(() => server.close().closeAllConnections());

async function signInAt(provider, login) {
  const tab = await chromium.newTab();
  const ask = { scope: 'credential', credentialID: signer.credentialID, numSignatures: 1, hashes: document.urlHash };
  await tab.goto(authorizeUrl(tenant, signer.client.clientId, { ...ask, redirect_uri: chromium.redirectUri }));
  await expectAccessiblePage(tab, 'Staff directory');
  await tab.click(`button[name=provider][value=${provider}]`);
  await tab.fill('[name=login]', login);
  await tab.press('[name=login]', 'Enter');
  return tab;
}

test.each(['staff', 'partners'])(
  'signing in at oidc-provider as %s leads to a verified signature',
  async (provider) => {
    const tab = await signInAt(provider, 'signer');
    await expectAccessiblePage(tab, 'Approve and sign');
    await tab.click('button[value=approve]');
    const { access_token } = await ok(tenant.oauth('/oauth2/token', signer.client, await chromium.codeGrant(tab)));
    const { signatures } = await ok(signer.sign(access_token, [document]));
    expect(verifies(signer.certificate, document, signatures[0])).toBe(true);
    const { approval } = (await tenant.audit({ credentialID: signer.credentialID })).at(-1);
    expect(approval).toMatchObject({ method: 'oauth2code', signIn: `provider:${provider}` });
  },
);

test('an account that is not linked gets a clear page and nothing to approve', async () => {
  const tab = await signInAt('staff', 'stranger');
  await expectAccessiblePage(tab, 'Your account is not linked');
  expect(await tab.locator('button').allInnerTexts()).toEqual(['Use another account', 'Back to the application']);
});
