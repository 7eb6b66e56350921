import { createPublicKey } from 'node:crypto';
import { CertificationRequest } from '@peculiar/asn1-csr';
import { AsnConvert } from '@peculiar/asn1-schema';
import { beforeAll, expect, test } from 'vitest';
import { toPem } from '../../../lib/formats/asn1/pem.ts';
import { certify, createKey, pkcs7 } from '../../certificates/keys.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { watchCalls } from '../../support/in-process.ts';
import { newOAuthApp, type OAuthApp } from '../../support/oauth-app.ts';

const tenant = useSandbox();
const root = await certify('CN=Root');
const intermediate = await certify('CN=Issuing CA', root);
let app: OAuthApp;
beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

const put = (body: string | Uint8Array, headers = {}) =>
  tenant.call(`/admin/credentials/${app.credentialID}/certificate`, {
    method: 'PUT',
    token: tenant.adminToken,
    body,
    headers,
  });
const shown = async () =>
  (await ok(app.csc('credentials/info', { credentialID: app.credentialID, certificates: 'chain', certInfo: true })))
    .cert;
const pemOf = (chain) => chain.map(({ pem }) => pem).join('');

async function issue(subject = 'CN=Test Signer') {
  const key = { publicKey: createPublicKey(app.publicKey).export({ type: 'spki', format: 'der' }) };
  return [await certify(subject, intermediate, { key, role: 'signer' }), intermediate, root];
}

test.each([
  ['PEM with CRLF and a BOM', 'text/plain', (chain) => `\ufeff${pemOf(chain).replaceAll('\n', '\r\n')}`],
  ['PEM in UTF-16', 'application/x-pem-file', (chain) => Buffer.from(`\ufeff${pemOf(chain)}`, 'utf16le')],
  [
    "PEM amid OpenSSL's text",
    'application/x-www-form-urlencoded',
    (chain) => `subject=CN = a+b%\n${pemOf(chain)}---\n`,
  ],
  ['bare base64', 'application/json', (chain) => chain.map(({ der }) => der.toString('base64')).join('\n')],
  ['DER', 'application/pkix-cert', (chain) => Buffer.concat(chain.map(({ der }) => der))],
  ['.p7b in DER', 'application/octet-stream', pkcs7],
  ['.p7b in PEM', 'application/pkcs7-mime', (chain) => toPem('PKCS7', pkcs7(chain))],
])('%s, root first and sent as %s, is imported', async (_, type, save) => {
  const chain = await issue();
  await ok(put(save(chain.toReversed()), { 'content-type': type }));
  expect((await shown()).certificates).toEqual(chain.map(({ der }) => der.toString('base64')));
});

test.each(['pem', 'der'])(
  'a file with a private key in %s is refused, and is neither stored nor logged',
  async (format) => {
    const { privateKey } = createKey();
    const file = Buffer.concat(
      [pemOf(await issue()), privateKey.export({ type: 'pkcs8', format })].map((part) => Buffer.from(part)),
    );
    const before = await shown();
    tenant.logs.length = 0;
    const { result, calls } = await watchCalls(tenant.sandbox.service, () => put(file));
    expect(await refusal(result)).toEqual([400, 'invalid_request', expect.stringContaining('holds a private key')]);
    expect(calls.filter(({ name }) => name !== 'BatchGetItem')).toEqual([]);
    const piece = privateKey.export({ type: 'pkcs8', format: 'der' }).toString('base64').slice(48, 64);
    expect(JSON.stringify([tenant.logs, result.text, [...result.headers]])).not.toContain(piece);
    expect(await shown()).toEqual(before);
  },
);

test.each(['Coöperatie Señal Prüfung', 'Пример Подписант', '試験 𠮷', 'مثال موقّع', 'דוגמה', 'उदाहरण', 'Δοκιμή'])(
  'the name %s survives the CSR, subjectDN and the approval page',
  async (name) => {
    const subject = `CN=${name},O=Example`;
    const { csr } = await ok(tenant.admin('POST', `/credentials/${app.credentialID}/csr`, { subject }));
    const { certificationRequestInfo } = AsnConvert.parse(
      Buffer.from(csr.split('-----')[2], 'base64'),
      CertificationRequest,
    );
    expect(certificationRequestInfo.subject.at(-1)[0].value.utf8String).toBe(name);

    await ok(put(pemOf(await issue(subject))));
    expect((await shown()).subjectDN).toBe(subject);
    const page = await app.browser.signIn(app.url(app.ask(newDocuments(1))), app.user);
    expect(page.text).toContain(name);
  },
);
