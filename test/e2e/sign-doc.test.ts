import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { limits } from '../../lib/basics/limits.ts';
import { bytesSource } from '../../lib/formats/pdf/reading/source.ts';
import { readValidationData } from '../../lib/formats/pdf/signing/validation-data.ts';
import { listSignatures } from '../../lib/formats/pdf/structure/signatures.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocuments, verifies } from '../support/documents.ts';
import { inParallel, ok, refusal } from '../support/http.ts';
import { newOAuthApp } from '../support/oauth-app.ts';
import {
  approveAndSign,
  fileOf,
  fromBase64,
  poll,
  signDigests,
  signDoc,
  signDocBody,
  withBuiltInCertificate,
} from '../support/sign-doc.ts';
import { readSignatures } from '../support/signatures.ts';
import { verifyWithJose } from '../tools/format-verifiers.ts';
import { samplePdf } from '../tools/sample-pdf.ts';

const tenant = useDeployment();
const JADES = { signature_format: 'J' };
const NOT_AUTHORIZED = [400, 'invalid_request', 'documentDigests or documents are not authorized by the SAD.'];
let signer;

beforeAll(async () => {
  signer = await withBuiltInCertificate(tenant, await tenant.newSigner(), { pin: '482913' });
});

const payloadOf = async (jws: string) => (await verifyWithJose(fromBase64(jws)))[0];

test('one request signs all four formats, and each list of the answer keeps the order', async () => {
  const files = [await samplePdf(), 'bytes', '<a>text</a>', '{}', 'more bytes'].map((content) => fileOf(content));
  const entries = [{ signature_format: 'P' }, {}, { signature_format: 'X' }, JADES, {}];
  const documents = files.flatMap((file, place) => signDocBody(signer, [file], entries[place]).documents);
  const answer = await approveAndSign(signer, files, {}, { documents });

  expect(Object.keys(answer)).toEqual(['DocumentWithSignature', 'SignatureObject']);
  const [pdf, xml, jws] = answer.DocumentWithSignature;
  expect(fromBase64(pdf).subarray(0, files[0].content.length).equals(files[0].content)).toBe(true);
  expect(listSignatures(bytesSource(fromBase64(pdf)))).toMatchObject([{ docMdp: 2 }]);
  expect(readSignatures(fromBase64(xml))).toMatchObject([{ verifies: true, original: files[2].content }]);
  expect(await payloadOf(jws)).toEqual(files[3].content);
  expect(answer.SignatureObject.flatMap((cms) => readSignatures(fromBase64(cms)))).toMatchObject(
    [files[1], files[4]].map(({ digest }) => ({ verifies: true, contentDigest: digest })),
  );
});

test("a PDF at B-LTA holds the built-in CA's list and an archive time stamp", async () => {
  const entry = { signature_format: 'P', conformance_level: 'Ades-B-LTA' };
  const answer = await approveAndSign(signer, [fileOf(await samplePdf())], entry, { returnValidationInfo: true });
  const pdf = bytesSource(fromBase64(answer.DocumentWithSignature[0]));
  expect(listSignatures(pdf).map(({ isTimestamp }) => isTimestamp)).toEqual([false, true]);
  expect(answer.validationInfo.crl).toHaveLength(1);
  expect(readValidationData(pdf).crls.map((crl) => Buffer.from(crl).toString('base64'))).toEqual(
    answer.validationInfo.crl,
  );
  expect(answer.validationInfo.certificates).toContain(signer.certificate.raw.toString('base64'));
});

test('a document that was not approved is refused, and the approved one is still signed, once', async () => {
  const [approved, other] = newDocuments(2);
  const SAD = await signer.sadFor([approved]);
  expect(await refusal(signDoc(signer, SAD, [other]))).toEqual(NOT_AUTHORIZED);
  expect(await refusal(signDigests(signer, SAD, [other]))).toEqual(NOT_AUTHORIZED);
  expect(await refusal(signDoc(signer, SAD, [approved, approved]))).toEqual(NOT_AUTHORIZED);
  await ok(signDoc(signer, SAD, [approved]));
  expect(await refusal(signDoc(signer, SAD, [approved]))).toEqual([400, 'invalid_request', 'Invalid parameter SAD']);
});

test('of parallel requests for one approved hash, through any method and in either mode, one succeeds', async () => {
  const racer = await tenant.newSigner();
  const [file, spare] = newDocuments(2);
  const SAD = await racer.sadFor([file, spare]);
  const answers = await inParallel(12, (place) => {
    const mode = { operationMode: place % 2 ? 'A' : 'S' };
    if (place % 3 === 0) return racer.sign(SAD, [file], mode);
    return [signDoc, signDigests][(place % 3) - 1](racer, SAD, [file], {}, mode);
  });
  expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(11).fill(400)]);
  await ok(signDoc(racer, SAD, [spare]));
});

test('a credential token signs by qualifier, and once spent it still polls for its own result', async () => {
  const signatureQualifier = 'eu_eidas_aes';
  const app = await newOAuthApp(tenant, { signatureQualifier });
  const files = [fileOf('{"n":1}')];
  const { access_token: token } = await app.tokens(app.details(files, { credentialID: undefined, signatureQualifier }));
  const json = { ...signDocBody(app, files, JADES), credentialID: undefined, signatureQualifier, operationMode: 'A' };
  const { responseID: requestID } = await ok(tenant.call('/csc/v2/signatures/signDoc', { token, json }));
  const result = await ok(tenant.call('/csc/v2/signatures/signPolling', { token, json: { requestID } }));
  expect(await payloadOf(result.DocumentWithSignature[0])).toEqual(files[0].content);
});

test('signHash answers an id, for which polling gives the signatures, again and again', async () => {
  const own = await tenant.newSigner();
  const documents = newDocuments(2);
  const answer = await ok(own.sign(await own.sadFor(documents), documents, { operationMode: 'A' }));
  expect(answer).toEqual({ responseID: expect.any(String) });
  const { signatures } = await ok(poll(own, answer.responseID));
  expect(documents.map((each, place) => verifies(own.certificate, each, signatures[place]))).toEqual([true, true]);
  expect(await ok(poll(own, answer.responseID))).toEqual({ signatures });
});

test('the largest document is signed, and comes back whole from many items of the table', async () => {
  const file = fileOf(randomBytes(limits.documentBytes));
  const { responseID } = await approveAndSign(signer, [file], JADES, { operationMode: 'A' });
  const { DocumentWithSignature } = await ok(poll(signer, responseID));
  expect((await payloadOf(DocumentWithSignature[0])).equals(file.content)).toBe(true);
});
