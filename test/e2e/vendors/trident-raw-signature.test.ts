import type { X509Certificate } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../../support/deployment.ts';
import { newDocument, newDocuments, type TestDocument, verifies } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import type { Signer } from '../../support/tenant.ts';
import {
  asDigest,
  asDigestInfo,
  boundTo,
  boundToDocuments,
  digestInfoOf,
  nativeToken,
  PROFILE_SCOPE,
  RAW,
  signRaw,
  summaryOf,
} from '../../support/trident.ts';
import { allVerify, certificateFrom } from './answers.ts';

const tenant = useDeployment();
let signer: Signer;
let certificate: X509Certificate;

const NO_MATCH = [400, 'invalid_request', 'The digests do not match the approved summary'];
const USED_UP = [400, 'invalid_request', 'The access token is used up'];

/** As an app finds it: sign in, take the first identity, follow its link. */
async function discoverCertificate(who: Signer) {
  const token = await nativeToken(tenant, who, { scope: PROFILE_SCOPE });
  const { sign_identities } = await ok(tenant.call('/trustedx-resources/openid/v1/users/me', { token }));
  const { details } = await ok(tenant.call(sign_identities[0].self.slice(tenant.baseUrl.length), { token }));
  return certificateFrom(details.certificate);
}

const approve = (documents: TestDocument[]) => nativeToken(tenant, signer, boundToDocuments(signer, documents));
const approveSummary = (summary: string, algorithm?: string) =>
  nativeToken(tenant, signer, boundTo(signer, summary, algorithm));
const sign = (token: string | undefined, item: object) =>
  signRaw(tenant, token, { sign_identity_id: signer.credentialID, ...item });
const signBatch = (token: string, requests: unknown, more = {}) =>
  tenant.call(`${RAW}/batch`, { token, json: { sign_identity_id: signer.credentialID, requests, ...more } });

beforeAll(async () => {
  signer = await tenant.newSigner({ authMode: 'oauth2code', keySpec: 'RSA_2048', multisign: 4 });
  certificate = await discoverCertificate(signer);
});

describe('one signature', () => {
  test.each(['sha256', 'sha384', 'sha512'])('rsa-%s answers the binary signature, once', async (algorithm) => {
    const document = newDocument(algorithm);
    const token = await approve([document]);
    const { status, headers, bytes } = await sign(token, asDigest(document));
    expect([status, headers.get('content-type'), bytes.length]).toEqual([200, 'application/octet-string', 256]);
    expect(verifies(certificate, document, bytes)).toBe(true);
    expect(await refusal(sign(token, asDigest(document)))).toEqual(USED_UP);
  });

  test('ecdsa tells the hash by its length, and a digest needs no padding', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code', SCAL: '1' });
    const shown = await discoverCertificate(who);
    const token = await nativeToken(tenant, who, {});
    for (const document of ['sha256', 'sha384', 'sha512'].map((algorithm) => newDocument(algorithm))) {
      const digest_value = document.hash.replaceAll('=', '');
      const { bytes } = await sign(token, {
        sign_identity_id: who.credentialID,
        signature_algorithm: 'ecdsa',
        digest_value,
      });
      expect(verifies(shown, document, bytes)).toBe(true);
    }
  });

  describe.each([
    ['the hash of the DigestInfo', 'sha384', (document: TestDocument) => summaryOf([digestInfoOf(document)], 'sha384')],
    ['the digest inside it', 'sha256', (document: TestDocument) => document.hash],
    ['the hash of that digest', 'sha512', (document: TestDocument) => summaryOf([document.digest], 'sha512')],
  ])('the summary of data is %s', (_, algorithm, summarize) => {
    test(`and signs that ${algorithm} DigestInfo alone`, async () => {
      const document = newDocument(algorithm);
      const token = await approveSummary(summarize(document), algorithm);
      expect(await refusal(sign(token, asDigestInfo(newDocument(algorithm))))).toEqual(NO_MATCH);
      expect(verifies(certificate, document, (await sign(token, asDigestInfo(document))).bytes)).toBe(true);
    });
  });

  test('the summary of a digest_value is never the digest itself', async () => {
    const document = newDocument();
    expect(await refusal(sign(await approveSummary(document.hash), asDigest(document)))).toEqual(NO_MATCH);
  });
});

describe('summaries', () => {
  const [a, b] = [newDocument('sha256', Buffer.from('a')), newDocument('sha256', Buffer.from('b'))];

  test.each([
    ['base64', 'v106/7c+/S7Gw2rTES3ZM+/tY8Thy//PqI4nWcFE8tg='],
    ['padded base64url', 'v106_7c-_S7Gw2rTES3ZM-_tY8Thy__PqI4nWcFE8tg='],
    ['hex', 'bf5d3affb73efd2ec6c36ad3112dd933efed63c4e1cbffcfa88e2759c144f2d8'],
  ])('the vector for one digest signs, in %s', async (_, summary) => {
    expect(verifies(certificate, a, (await sign(await approveSummary(summary), asDigest(a))).bytes)).toBe(true);
  });

  test('the vector for two digests signs that batch, and no reordered, partial or longer one', async () => {
    const token = await approveSummary('5aAf7hTg7VxIcU8iGA8lrYNltT+XefedxKPX6Tlj+Uo=');
    for (const other of [[b, a], [a], [b], [a, a], [a, b, b]]) {
      expect(await refusal(signBatch(token, other.map(asDigest)))).toEqual(NO_MATCH);
    }
    expect(await refusal(sign(token, asDigest(a)))).toEqual(NO_MATCH);
    expect(allVerify(certificate, [a, b], (await ok(signBatch(token, [a, b].map(asDigest)))).signatures)).toBe(true);
    expect(await refusal(signBatch(token, [a, b].map(asDigest)))).toEqual(USED_UP);
  });

  test('a summary covers no more than multisign digests', async () => {
    const documents = newDocuments(5);
    const answer = signBatch(await approve(documents), documents.map(asDigest));
    expect(await refusal(answer)).toEqual([400, 'invalid_request', 'The access token covers only 4 more signatures']);
  });

  test('a summary does not fix where digests end, but only one way of cutting its bytes is signed', async () => {
    const token = await approve([a, b]);
    const joined = Buffer.concat([a.digest, b.digest]).toString('base64');
    const { status, bytes } = await sign(token, { signature_algorithm: 'rsa-sha512', digest_value: joined });
    expect(status).toBe(200);
    expect([a, b].some((document) => verifies(certificate, document, bytes))).toBe(false);
    expect(await refusal(signBatch(token, [a, b].map(asDigest)))).toEqual(USED_UP);
  });

  test('a summary does not say which reading was meant, so it can itself be signed inside a DigestInfo', async () => {
    const token = await approve([a]);
    const digestAsDocument = newDocument('sha256', a.digest);
    expect(verifies(certificate, digestAsDocument, (await sign(token, asDigestInfo(digestAsDocument))).bytes)).toBe(
      true,
    );
    expect(await refusal(sign(token, asDigest(a)))).toEqual(USED_UP);
  });

  test('with multisign 1, a summary cannot be cut into several digests', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code', multisign: 1 });
    const token = await nativeToken(tenant, who, boundToDocuments(who, [a, b]));
    const requests = [a, b].map(({ hash }) => ({ digest_value: hash }));
    const answer = signBatch(token, requests, { sign_identity_id: who.credentialID, signature_algorithm: 'ecdsa' });
    expect(await refusal(answer)).toEqual([400, 'invalid_request', 'The access token covers only 1 more signatures']);
  });
});

describe('a batch with mixed algorithms', () => {
  const [first, second, third] = [newDocument('sha256'), newDocument('sha512'), newDocument('sha384')];

  test.each([
    ['the digests', third.digest],
    ['the values as sent', digestInfoOf(third)],
  ])("is summarized over %s, and an item's algorithm overrides the default", async (_, last) => {
    const token = await approveSummary(summaryOf([first.digest, second.digest, last]));
    const requests = [{ digest_value: first.hash }, asDigest(second), asDigestInfo(third)];
    const { signatures } = await ok(signBatch(token, requests, { signature_algorithm: 'rsa-sha256' }));
    expect(allVerify(certificate, [first, second, third], signatures)).toBe(true);
  });
});

describe('refusals', () => {
  const document = newDocument();
  const sha1 = newDocument('sha1');
  const good = asDigest(document);
  const withData = (...parts: Buffer[]) => ({
    signature_algorithm: 'rsa-pkcs1',
    data: Buffer.concat(parts).toString('base64'),
  });
  const withoutNull = Buffer.from('302f300b06096086480165030402010420', 'hex');
  const SHA1_ADVICE = /KMS cannot sign SHA-1.*SHA-256/;
  let token: string;

  beforeAll(async () => {
    token = await approve([document]);
  });

  test.each([
    ['no sign_identity_id', { ...good, sign_identity_id: undefined }, /Missing .* sign_identity_id/],
    ['no signature_algorithm', { digest_value: document.hash }, /Missing .* signature_algorithm/],
    ['an unknown algorithm', { ...good, signature_algorithm: 'rsa-md5' }, /signature_algorithm/],
    ['RSA without a hash', { ...good, signature_algorithm: 'rsa' }, /use rsa-sha256/],
    ['PSS', { ...good, signature_algorithm: 'rsa-pss' }, /use rsa-sha256/],
    ['ecdsa on an RSA key', { ...good, signature_algorithm: 'ecdsa' }, /does not suit .* RSA_2048/],
    ['no digest_value', { signature_algorithm: 'rsa-sha256' }, /Missing .* digest_value/],
    ['no data', { signature_algorithm: 'rsa-pkcs1' }, /Missing .* data/],
    ['digest_value with rsa-pkcs1', { ...good, ...asDigestInfo(document) }, /digest_value: rsa-pkcs1 takes/],
    ['data with another algorithm', { ...asDigestInfo(document), ...good }, /data: it goes only with rsa-pkcs1/],
    ['a digest that is not base64', { ...good, digest_value: '*' }, /digest_value: it is not base64/],
    ['a digest of another length', { ...good, signature_algorithm: 'rsa-sha384' }, /32 bytes, sha384 has 48/],
    ['data that is not base64', { signature_algorithm: 'rsa-pkcs1', data: '*' }, /data: it is not base64/],
    ['a bare digest as data', withData(document.digest), /standard DER form/],
    ['a DigestInfo without NULL parameters', withData(withoutNull, document.digest), /with NULL parameters/],
    ['a DigestInfo with a byte after it', withData(digestInfoOf(document), Buffer.of(0)), /standard DER form/],
    ['rsa-sha1', asDigest(sha1), SHA1_ADVICE],
    ['a SHA-1 DigestInfo', asDigestInfo(sha1), SHA1_ADVICE],
    ['ecdsa with a SHA-1 digest', { signature_algorithm: 'ecdsa', digest_value: sha1.hash }, SHA1_ADVICE],
  ])('%s', async (_, item, cause) => {
    expect(await refusal(sign(token, item))).toEqual([400, 'invalid_request', expect.stringMatching(cause)]);
  });

  test.each([
    ['no requests', undefined, /Missing .* requests/],
    ['an empty batch', [], /requests: it is empty/],
    ['an item with no algorithm', [{ digest_value: document.hash }], /^requests\[0\]: Missing .* signature_algorithm/],
    ['a bad item, by its place', [good, asDigest(sha1)], /^requests\[1\]: .*SHA-1/],
  ])('%s', async (_, requests, cause) => {
    expect(await refusal(signBatch(token, requests))).toEqual([400, 'invalid_request', expect.stringMatching(cause)]);
  });

  test('no Bearer token is a 401', async () => {
    expect((await sign(undefined, good)).status).toBe(401);
    expect((await tenant.call(RAW, { basic: ['a', 'b'], json: good })).status).toBe(401);
  });

  test("an unknown identity and another user's are the same 404", async () => {
    const foreign = await tenant.newCredential((await tenant.newUser()).userID, { authMode: 'oauth2code' });
    for (const sign_identity_id of ['12345678', foreign.credentialID]) {
      const answer = sign(token, { ...good, sign_identity_id });
      expect(await refusal(answer)).toEqual([404, 'NotFoundException', 'The signing identity was not found']);
    }
  });

  test('a disabled identity is a 403', async () => {
    const who = await tenant.newSigner({ authMode: 'oauth2code' });
    const own = await nativeToken(tenant, who, boundToDocuments(who, [document]));
    await ok(tenant.admin('PATCH', `/credentials/${who.credentialID}`, { status: 'disabled' }));
    const answer = sign(own, { ...good, signature_algorithm: 'ecdsa', sign_identity_id: who.credentialID });
    const cause = expect.stringMatching(/sign_identity_id is disabled/);
    expect(await refusal(answer)).toEqual([403, 'DisabledSignIdentityException', cause]);
  });

  test('none of these refusals spent the token', async () => {
    expect(verifies(certificate, document, (await sign(token, good)).bytes)).toBe(true);
  });
});
