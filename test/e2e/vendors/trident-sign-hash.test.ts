import type { X509Certificate } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../../support/deployment.ts';
import { hashesOf, newDocument, newDocuments, OID, type TestDocument, verifies } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../../support/form-browser.ts';
import { ok, refusal } from '../../support/http.ts';
import { REDIRECT_URI, type Signer, unique } from '../../support/tenant.ts';
import { credentialScope, cscFlow, TRIDENT_CSC } from '../../support/trident.ts';
import { allVerify, certificateFrom } from './answers.ts';

const tenant = useDeployment();
let signer: Signer;
let certificate: X509Certificate;

const OAUTH = `${TRIDENT_CSC}/oauth2`;

async function certificateOf({ csc, credentialID }: Signer) {
  return certificateFrom((await ok(csc('credentials/info', { credentialID }, TRIDENT_CSC))).cert.certificates[0]);
}

const approve = async (documents: TestDocument[], more = {}, who = signer): Promise<string> =>
  (await cscFlow(tenant, who, { ...credentialScope(who, documents), ...more })).access_token;

function signHash(token: string | undefined, documents: TestDocument[], more = {}, who = signer) {
  const json = { credentialID: who.credentialID, hashes: hashesOf(documents), signAlgo: who.signAlgo, ...more };
  return tenant.call(`${TRIDENT_CSC}/signatures/signHash`, { token, json });
}

beforeAll(async () => {
  signer = await tenant.newSigner({ authMode: 'oauth2code', keySpec: 'RSA_2048', pin: '246810' });
  certificate = await certificateOf(signer);
});

describe('signing', () => {
  test('one token signs a batch in request order', async () => {
    const documents = newDocuments(3);
    const tokens = await cscFlow(tenant, signer, credentialScope(signer, documents));
    expect(tokens.token_type).toBe('Bearer');
    documents.reverse();
    const { headers, body } = await signHash(tokens.access_token, documents);
    expect(headers.get('content-type')).toBe('application/json;charset=UTF-8');
    expect(Object.keys(body)).toEqual(['signatures']);
    expect(allVerify(certificate, documents, body.signatures)).toBe(true);
  });

  test('two tokens sign, fewer hashes at a time than were approved, with a service token of either grant', async () => {
    const [first, second] = [newDocuments(1), newDocuments(2)];
    const SAD = await approve([...first, ...second]);
    const byCode = await cscFlow(tenant, signer, { scope: 'service' });
    const byClient = await ok(tenant.oauth(`${OAUTH}/token`, signer.client, { grant_type: 'client_credentials' }));
    for (const [{ access_token }, documents] of [
      [byCode, first],
      [byClient, second],
    ]) {
      const { signatures } = await ok(signHash(access_token, documents, { SAD }));
      expect(allVerify(certificate, documents, signatures)).toBe(true);
    }
  });

  test.each([
    ['sha256', OID.sha256, OID.sha256WithRsa],
    ['sha384', OID.sha384, OID.sha384WithRsa],
    ['sha512', OID.sha512, OID.sha512WithRsa],
  ])('RSA signs %s, named by signAlgo or beside rsaEncryption', async (algorithm, hashAlgorithmOID, signAlgo) => {
    const documents = [newDocument(algorithm)];
    const token = await approve([...documents, ...documents], { hashAlgorithmOID });
    for (const named of [{ signAlgo }, { signAlgo: OID.rsaEncryption, hashAlgorithmOID }]) {
      expect(allVerify(certificate, documents, (await ok(signHash(token, documents, named))).signatures)).toBe(true);
    }
  });

  test('ECDSA signs each of the three hashes', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code', keySpec: 'ECC_NIST_P384' });
    const shown = await certificateOf(who);
    for (const algorithm of ['sha256', 'sha384', 'sha512'] as const) {
      const documents = [newDocument(algorithm)];
      const token = await approve(documents, { hashAlgorithmOID: OID[algorithm] }, who);
      const { signatures } = await ok(signHash(token, documents, { signAlgo: OID[`${algorithm}WithEcdsa`] }, who));
      expect(allVerify(shown, documents, signatures)).toBe(true);
    }
  });
});

describe('the OAuth endpoints under the same base', () => {
  const redeem = (code?: string) => {
    const form = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI };
    return ok(tenant.oauth(`${OAUTH}/token`, signer.client, form));
  };
  const ask = (documents: TestDocument[]) => ({
    response_type: 'code',
    client_id: signer.client.clientId,
    redirect_uri: REDIRECT_URI,
    ...credentialScope(signer, documents),
  });

  test('a pushed request leads to a signature', async () => {
    const documents = newDocuments(1);
    const { status, body } = await tenant.oauth(`${OAUTH}/pushed_authorize`, signer.client, ask(documents));
    expect(status).toBe(201);
    const query = new URLSearchParams({ client_id: signer.client.clientId, request_uri: body.request_uri });
    const url = `${tenant.baseUrl}${OAUTH}/authorize?${query}`;
    const { code } = returned(await new FormBrowser().approve(url, signer.user, { pin: signer.pin }));
    const { signatures } = await ok(signHash((await redeem(code)).access_token, documents));
    expect(allVerify(certificate, documents, signatures)).toBe(true);
  });

  test('authorize takes a POST', async () => {
    const documents = newDocuments(1);
    const browser = new FormBrowser();
    const signIn = await browser.open(`${tenant.baseUrl}${OAUTH}/authorize`, { form: ask(documents) });
    const { userID: username, password } = signer.user;
    const approval = await browser.submit(signIn, { username, password, decision: 'approve' });
    const { code } = returned(await browser.submit(approval, { pin: signer.pin, decision: 'approve' }));
    const { signatures } = await ok(signHash((await redeem(code)).access_token, documents));
    expect(allVerify(certificate, documents, signatures)).toBe(true);
  });

  test('the scope "service credential" is refused', async () => {
    const url = authorizeUrl(tenant, signer.client.clientId, { scope: 'service credential' }, `${OAUTH}/authorize`);
    expect(returned(await new FormBrowser().open(url)).error).toBe('invalid_scope');
  });

  test('Basic credentials are URL-encoded', async () => {
    const clientSecret = `${unique('secret')} +:%é`;
    const { clientId } = await tenant.newClient({ clientSecret });
    const encoded = { clientId, clientSecret: encodeURIComponent(clientSecret).replace('%20', '+') };
    const answer = await tenant.oauth(`${OAUTH}/token`, encoded, { grant_type: 'client_credentials' });
    expect(answer.status).toBe(200);
  });

  test.each([
    ['oauth2/revoke', 200, (token: string) => tenant.oauth(`${OAUTH}/revoke`, signer.client, { token })],
    ['auth/revoke', 204, (token: string) => signer.csc('auth/revoke', { token }, TRIDENT_CSC)],
  ])('%s ends a SAD', async (_, status, revoke) => {
    const documents = newDocuments(1);
    const SAD = await approve(documents);
    expect((await revoke(SAD)).status).toBe(status);
    expect(await refusal(signHash(signer.token, documents, { SAD }))).toEqual([400, 'invalid_request', 'invalidSAD']);
    expect((await signHash(SAD, documents)).status).toBe(401);
  });
});

// The rows for an expired SAD and an expired credential need the clock: see test/service/csc/vendors.test.ts.
describe('the error table', () => {
  const document = newDocument();
  const rsa = { signAlgo: OID.rsaEncryption };
  let SAD: string;

  beforeAll(async () => {
    SAD = await approve([document]);
  });

  test('no Bearer header is a 401', async () => {
    expect((await signHash(undefined, [document], { SAD })).status).toBe(401);
  });

  test.each([
    ['SAD is missing', { SAD: undefined }, 'invalidParameter'],
    ['SAD is not a string', { SAD: 7 }, 'invalidParameter'],
    ['SAD is invalid', { SAD: 'not-a-sad' }, 'invalidSAD'],
    ['credentialID is missing', { credentialID: undefined }, 'invalidParameter'],
    ['credentialID is not a string', { credentialID: 7 }, 'invalidParameter'],
    ['credentialID is invalid', { credentialID: 'GX0112348' }, 'invalidCredentialID'],
    ['hashes is missing', { hashes: undefined }, 'invalidParameter'],
    ['hashes is not an array', { hashes: document.hash }, 'invalidParameter'],
    ['hashes is not an array of strings', { hashes: [7] }, 'invalidParameter'],
    ['hashes is empty', { hashes: [] }, 'invalidParameter'],
    ['a hash is not authorized', { hashes: [newDocument().hash] }, 'invalidSAD'],
    ['there are more hashes than were authorized', { hashes: [document.hash, document.hash] }, 'invalidSAD'],
    ['signAlgo is missing', { signAlgo: undefined }, 'invalidParameter'],
    ['signAlgo is not a string', { signAlgo: 7 }, 'invalidParameter'],
    ['hashAlgorithmOID is missing beside rsaEncryption', rsa, 'invalidDigestAlgorithm'],
    ['hashAlgorithmOID is not a string', { ...rsa, hashAlgorithmOID: true }, 'invalidDigestAlgorithm'],
    ['hashAlgorithmOID is invalid', { ...rsa, hashAlgorithmOID: '1.2.3' }, 'invalidDigestAlgorithm'],
    ['hashAlgorithmOID is SHA-1', { ...rsa, hashAlgorithmOID: '1.3.14.3.2.26' }, 'invalidDigestAlgorithm'],
    ['hashAlgorithmOID contradicts signAlgo', { hashAlgorithmOID: OID.sha384 }, 'invalidDigestAlgorithm'],
    ['signAlgo is invalid', { signAlgo: '1.2.3' }, 'invalidSignatureAlgorithm'],
    ['signAlgo is for another kind of key', { signAlgo: OID.sha256WithEcdsa }, 'invalidSignatureAlgorithm'],
    ['signAlgo is SHA-1 with RSA', { signAlgo: OID.sha1WithRsa }, 'invalidSignatureAlgorithm'],
    ['signAlgo is PSS', { signAlgo: OID.rsaPss, hashAlgorithmOID: OID.sha256 }, 'invalidSignatureAlgorithm'],
    ['signAlgo is PSS by name', { signAlgo: 'SHA256withRSAandMGF1' }, 'invalidSignatureAlgorithm'],
    ['a hash has the wrong length', { hashes: [newDocument('sha384').hash] }, 'invalidHashLength'],
  ])('%s', async (_, members, description) => {
    const answer = await signHash(signer.token, [document], { SAD, ...members });
    expect(await refusal(answer)).toEqual([400, 'invalid_request', description]);
    expect(answer.headers.get('content-type')).toBe('application/json;charset=utf-8');
    expect(answer.headers.get('x-error-detail')).toBeTruthy();
  });

  test('a hash is not base64', async () => {
    const { status, body } = await signHash(signer.token, [], { SAD, hashes: ['not*base64'] });
    expect([status, body]).toEqual([400, { error: 'JsonMappingException' }]);
  });

  test('the credential is disabled', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code' });
    const token = await approve([document], {}, who);
    await ok(tenant.admin('PATCH', `/credentials/${who.credentialID}`, { status: 'disabled' }));
    const { status, body } = await signHash(token, [document], {}, who);
    expect([status, body]).toEqual([403, { error: 'DisabledSignIdentityException' }]);
  });

  test('none of these refusals spent the SAD', async () => {
    const { signatures } = await ok(signHash(signer.token, [document], { SAD }));
    expect(allVerify(certificate, [document], signatures)).toBe(true);
  });
});

test('unlike at the vendor, a SAD from credentials/authorize signs too', async () => {
  const explicit = await tenant.newSigner({ pin: '135790' });
  const document = newDocument();
  const { signatures } = await ok(explicit.sign(await explicit.sadFor([document]), [document], {}, TRIDENT_CSC));
  expect(verifies(explicit.certificate, document, signatures[0])).toBe(true);
});
