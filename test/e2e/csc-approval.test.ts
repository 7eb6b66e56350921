import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocument, newDocuments, verifies } from '../support/documents.ts';
import { inParallel, ok, refusal } from '../support/http.ts';

const tenant = useDeployment();

const PIN = '482913';
const INVALID_SAD = [400, 'invalid_request', 'Invalid parameter SAD'];
const NOT_AUTHORIZED = [400, 'invalid_request', 'Hash is not authorized by the SAD.'];
const H = newDocument('sha256', Buffer.from('abc'));

let signer;
beforeAll(async () => {
  signer = await tenant.newSigner({ pin: PIN });
});

async function expectSigned(SAD, documents, more?) {
  const { signatures } = await ok(signer.sign(SAD, documents, more));
  expect(signatures.map((signature, place) => verifies(signer.certificate, documents[place], signature))).toEqual(
    documents.map(() => true),
  );
  return signatures;
}

describe('a SAD', () => {
  test('signs the digest as it is, once', async () => {
    const SAD = await signer.sadFor([H]);
    const [signature] = await expectSigned(SAD, [H]);
    expect(verifies(signer.certificate, newDocument('sha256', H.digest), signature)).toBe(false);
    expect(await refusal(signer.sign(SAD, [H]))).toEqual(INVALID_SAD);
  });

  test('compares hashes as bytes, and takes no percent-encoding for base64', async () => {
    const SAD = await signer.sadFor([H], { hashes: [H.urlHash] });
    const escaped = signer.sign(SAD, [H], { hashes: [H.hash.replace('+', '%2B')] });
    expect(await refusal(escaped)).toEqual([400, 'invalid_request', 'Invalid Base64 hash string parameter']);
    await expectSigned(SAD, [H]);
  });

  test('answers in request order, whatever the order of approval', async () => {
    const ascending = newDocuments(3).sort((a, b) => a.digest.compare(b.digest));
    await expectSigned(await signer.sadFor(ascending), ascending.toReversed());
  });

  test('is bound to a multiset', async () => {
    const other = newDocument();
    const SAD = await signer.sadFor([H, other]);
    expect(await refusal(signer.sign(SAD, [H, H]))).toEqual(NOT_AUTHORIZED);
    await expectSigned(SAD, [other, H]);
    await expectSigned(await signer.sadFor([H, H]), [H, H]);
  });

  test('may be spent in parts, and a refused part spends nothing', async () => {
    const [first, second, third] = newDocuments(3);
    const SAD = await signer.sadFor([first, second, third]);
    await expectSigned(SAD, [third]);
    expect(await refusal(signer.sign(SAD, [first, third]))).toEqual(NOT_AUTHORIZED);
    expect(await refusal(signer.sign(SAD, [first, newDocument()]))).toEqual(NOT_AUTHORIZED);
    await expectSigned(SAD, [second, first]);
  });

  test('may be spent in parallel', async () => {
    const documents = [...newDocuments(4), H, H, H, H];
    const SAD = await signer.sadFor(documents);
    await Promise.all(documents.map((document) => expectSigned(SAD, [document])));
    expect(await refusal(signer.sign(SAD, [H]))).toEqual(INVALID_SAD);
  });

  test('for one signature yields exactly one of fifty parallel uses', async () => {
    const document = newDocument();
    const SAD = await signer.sadFor([document]);
    const answers = await inParallel(50, () => signer.sign(SAD, [document]));

    const signed = answers.filter(({ status }) => status === 200);
    expect(signed.map(({ body }) => verifies(signer.certificate, document, body.signatures[0]))).toEqual([true]);
    const refused = await Promise.all(answers.filter(({ status }) => status !== 200).map(refusal));
    expect(refused).toEqual(Array(49).fill(INVALID_SAD));
  });

  test('is tied to its user, its credential and its client', async () => {
    const stranger = await tenant.newSigner();
    const second = await tenant.newCredential(signer.user.userID);
    const otherClient = await tenant.newClient({ users: [signer.user.userID] });
    const token = await tenant.token(otherClient, `seat:${signer.user.userID}`);
    const { credentialID, signAlgo } = signer;
    const SAD = await signer.sadFor([H]);

    expect(await refusal(stranger.sign(SAD, [H]))).toEqual(INVALID_SAD);
    expect(await refusal(stranger.sign(SAD, [H], { credentialID }))).toEqual([
      400,
      'invalid_request',
      'Invalid parameter credentialID',
    ]);
    expect(await refusal(signer.sign(SAD, [H], { credentialID: second.credentialID }))).toEqual(INVALID_SAD);
    const json = { credentialID, SAD, hashes: [H.hash], signAlgo };
    expect(await refusal(tenant.call('/csc/v2/signatures/signHash', { token, json }))).toEqual(INVALID_SAD);
    expect((await stranger.csc('credentials/list', { userID: signer.user.userID })).status).toBe(400);
    await expectSigned(SAD, [H]);
  });

  test('as the Bearer token opens its credential and signs, but authorizes nothing', async () => {
    const { credentialID, signAlgo } = signer;
    const token = await signer.sadFor([H]);
    const csc = (method, json) => tenant.call(`/csc/v2/${method}`, { token, json: { credentialID, ...json } });

    expect((await csc('credentials/info', {})).status).toBe(200);
    expect((await csc('credentials/list', {})).status).toBe(403);
    expect((await csc('credentials/authorize', { numSignatures: 1, hashes: [H.hash], PIN })).status).toBe(403);
    const { signatures } = await ok(csc('signatures/signHash', { hashes: [H.hash], signAlgo }));
    expect(verifies(signer.certificate, H, signatures[0])).toBe(true);
  });

  test('is replaced by an extension', async () => {
    const documents = newDocuments(2);
    const SAD = await signer.sadFor(documents);
    const request = { credentialID: signer.credentialID, SAD, hashes: hashesOf(documents) };
    const extended = await ok(signer.csc('credentials/extendTransaction', request));

    expect(extended).toEqual({ SAD: expect.any(String), expiresIn: 300 });
    expect(await refusal(signer.sign(SAD, documents))).toEqual(INVALID_SAD);
    await expectSigned(extended.SAD, documents);
  });
});

test('of fifty parallel wrong PINs five are told so, and the credential stays locked until it is unlocked', async () => {
  const { authorize, credentialID } = await tenant.newSigner({ pin: PIN });
  const answers = await inParallel(50, (place) => authorize([H], { PIN: `wrong-${place}` }, '/csc/v1'));

  const descriptions = answers.map(({ body }) => body.error_description).sort();
  expect(descriptions).toEqual([...Array(45).fill('PIN locked'), ...Array(5).fill('The PIN is invalid')]);
  expect(await refusal(authorize([H]))).toEqual([400, 'invalid_request', 'Credential locked']);
  expect(await ok(tenant.admin('GET', `/credentials/${credentialID}`))).toMatchObject({ locked: true });

  await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { locked: false }));
  expect((await authorize([H])).status).toBe(200);
});

test('a TOTP code works once, also in parallel', async () => {
  const { authorize, otp } = await tenant.newSigner({ totp: true });
  const OTP = otp();
  const answers = await inParallel(8, () => authorize([H], { OTP }, '/csc/v1'));
  expect(answers.map(({ body }) => body.error ?? 'SAD').sort()).toEqual(['SAD', ...Array(7).fill('invalid_otp')]);
});
