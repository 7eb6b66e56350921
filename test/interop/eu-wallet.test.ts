import { once } from 'node:events';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { useSandbox } from '../support/deployment.ts';
import { newDocuments, verifies } from '../support/documents.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { newOnDemandProfile } from '../support/on-demand.ts';
import { REDIRECT_URI } from '../support/tenant.ts';
import { signWithEuWallet } from '../tools/eu-wallet.ts';
import { createTlsCertificate } from '../tools/tls-certificate.ts';

const { certificatePem, keyPem } = await createTlsCertificate();

// Node's own fetch cannot be given a certificate to trust once the process runs.
vi.stubGlobal('fetch', async (url, init) => {
  const outgoing = new Request(url, init);
  const { method, headers } = outgoing;
  const body = await outgoing.text();
  const [answer] = await once(
    request(url, { method, headers: Object.fromEntries(headers), ca: certificatePem }).end(body),
    'response',
  );
  const pairs = Object.entries(answer.headersDistinct).flatMap(([name, values]) => values.map((each) => [name, each]));
  return new Response((await text(answer)) || null, { status: answer.statusCode, headers: pairs });
});
afterAll(() => vi.unstubAllGlobals());

const tenant = useSandbox({ tls: { cert: certificatePem, key: keyPem } });
let signer;
let clients;

beforeAll(async () => {
  signer = await tenant.newSigner({ authMode: 'oauth2code', pin: '123456' });
  const wallet = { public: true, clientSecret: undefined, authorizedGrantTypes: ['authorization_code'] };
  clients = { confidential: signer.client, public: await tenant.newClient(wallet) };
});

const settings = ['confidential', 'public'].flatMap((kind) =>
  [true, false].flatMap((rar) => [true, false].map((par) => ({ kind, rar, par }))),
);

test.each(settings)('the Kotlin library signs as a $kind client, RAR $rar, PAR $par', async ({ kind, rar, par }) => {
  const { clientId, clientSecret } = clients[kind];
  const documents = newDocuments(2);
  const browser = new FormBrowser();
  const visited = [];
  let approvalPage = '';

  const { signatures, certificate } = await signWithEuWallet({
    baseUrl: tenant.baseUrl,
    tlsCertificatePem: certificatePem,
    clientId,
    clientSecret,
    redirectUri: REDIRECT_URI,
    credentialID: signer.credentialID,
    documents: documents.map(({ digest }, place) => ({ label: `Contract ${place + 1}`, hash: digest })),
    signAlgo: signer.signAlgo,
    rar,
    par,
    async visit(url) {
      visited.push(url);
      let answer = await browser.signIn(url.href, signer.user);
      if (answer.status === 200) {
        approvalPage = answer.text;
        answer = await browser.submit(answer, { decision: 'approve', pin: signer.pin });
      }
      return new URL(answer.headers.get('location'));
    },
  });

  expect(certificate.fingerprint256).toBe(signer.certificate.fingerprint256);
  expect(documents.map((document, place) => verifies(certificate, document, signatures[place]))).toEqual([true, true]);
  expect(visited.map(({ searchParams }) => searchParams.has('request_uri'))).toEqual([par, par]);
  expect(approvalPage.includes('Contract 2')).toBe(rar);
});

test('the Kotlin library signs with a credential that is idle until then', async () => {
  const certificateProfile = await newOnDemandProfile(tenant, { subject: 'CN={userID}' });
  const { user, client, pin, signAlgo } = signer;
  const request = { userID: user.userID, certificateProfile, authMode: 'oauth2code', pin };
  const { credentialID } = await ok(tenant.admin('POST', '/credentials', request));
  const [[document], browser] = [newDocuments(1), new FormBrowser()];
  const { signatures, certificate } = await signWithEuWallet({
    ...{ baseUrl: tenant.baseUrl, tlsCertificatePem: certificatePem, redirectUri: REDIRECT_URI },
    ...{ clientId: client.clientId, clientSecret: client.clientSecret, credentialID, signAlgo, rar: true, par: true },
    documents: [{ label: 'Contract', hash: document.digest }],
    async visit(url) {
      const page = await browser.signIn(url.href, user);
      const answer = page.status === 200 ? await browser.submit(page, { decision: 'approve', pin }) : page;
      return new URL(answer.headers.get('location'));
    },
  });
  expect([certificate.subject, verifies(certificate, document, signatures[0])]).toEqual([`CN=${user.userID}`, true]);
});

test('over HTTPS, cookies are Secure and cannot be planted by a sibling host', async () => {
  const { headers } = await tenant.call(`/oauth2/authorize?response_type=code&client_id=${signer.client.clientId}`);
  expect(headers.get('set-cookie')).toMatch(/^__Host-csc_browser=[\w-]+; Path=\/; HttpOnly; SameSite=Lax; Secure$/);
});
