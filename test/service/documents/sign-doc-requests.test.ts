import { beforeAll, expect, test } from 'vitest';
import { LAMBDA_PAYLOAD_BYTES } from '../../../lib/basics/limits.ts';
import { useSandbox } from '../../support/deployment.ts';
import { OID } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { watchCalls } from '../../support/in-process.ts';
import { pssParams } from '../../support/pss.ts';
import { digestsBody, fileOf, fromBase64, signDoc, signDocBody, trailAfterApproval } from '../../support/sign-doc.ts';
import { readSignatures } from '../../support/signatures.ts';
import { samplePdf } from '../../tools/sample-pdf.ts';

const tenant = useSandbox();
const file = fileOf('Some text that is long enough for its base64 to be broken into lines of 76 characters ~~~???');
const base64 = file.content.toString('base64');
const missing = (type, name) => `Missing (or invalid type) ${type} parameter ${name}`;
const saying = (pattern) => expect.stringMatching(pattern);
let signer;

beforeAll(async () => {
  signer = await tenant.newSigner({ keySpec: 'RSA_2048', signatureQualifier: 'eu_eidas_aes' });
});

const top = (change) => () => ({ ...signDocBody(signer, [file]), ...change });
const entry = (change) => () => signDocBody(signer, [file], change);
const digest = (change) => () => digestsBody(signer, [file], change);
const send = (SAD, body) => signer.csc('signatures/signDoc', { SAD, ...body });
const prop = (attribute_name, value = 'x') => ({ signed_props: [{ attribute_name, attribute_value: btoa(value) }] });

test.each([
  [missing('string', 'credentialID'), top({ credentialID: undefined })],
  ['Invalid parameter credentialID', top({ credentialID: 'unknown' })],
  [saying(/^Invalid parameter signatureQualifier: .* has eu_eidas_aes/), top({ signatureQualifier: 'eu_eidas_qes' })],
  [missing('string', 'SAD'), top({ SAD: undefined })],
  [missing('string', 'SAD'), top({ SAD: undefined, credentialID: undefined, signatureQualifier: 'eu_eidas_aes' })],
  ['Invalid parameter SAD', top({ SAD: 'x', credentialID: undefined, signatureQualifier: 'eu_eidas_aes' })],
  ['Empty documentDigests and documents objects', top({ documents: [] })],
  ['Both documentDigests and documents parameters passed', () => ({ ...entry()(), ...digest()() })],
  ['Invalid array parameter documents', top({ documents: 'x' })],
  ['Invalid array parameter documents', top({ documents: [base64] })],
  ['Invalid object parameter documentDigests', top({ documents: undefined, documentDigests: 7 })],
  ['Invalid Base64 documents string parameter', entry({ document: 'not*base64' })],
  ['Invalid Base64 hashes string parameter', digest({ hashes: ['not*base64'] })],
  ['Invalid digest value length', digest({ hashes: ['AAAA'] })],
  ['Empty hash array', digest({ hashes: [] })],
  [missing('string', 'signature_format'), entry({ signature_format: undefined })],
  ['Invalid parameter signature_format', entry({ signature_format: 'Z' })],
  ['Invalid parameter conformance_level', entry({ conformance_level: 'Ades-B-X' })],
  ['Invalid parameter signed_envelope_property', entry({ signed_envelope_property: 'Folded' })],
  [missing('string', 'signAlgo'), entry({ signAlgo: undefined })],
  ['Invalid parameter signAlgo', entry({ signAlgo: 'OID_sign_algorithm' })],
  ['Invalid parameter signAlgo', entry({ signAlgo: OID.sha256WithEcdsa })],
  [missing('string', 'signAlgoParams'), entry({ signAlgo: OID.rsaPss })],
  ['String parameter hashAlgorithmOID contradicts with signAlgo parameter', digest({ hashAlgorithmOID: OID.sha384 })],
  [saying(/^Invalid parameter signed_props \(content-hints\)/), entry(prop('content-hints'))],
  [saying(/^Invalid parameter signed_props: documents\[0\]: .*reason/), entry(prop('Reason'))],
  [saying(/documentType.*only sod/), entry({ documentType: 'sfd' })],
  [
    saying(/^Invalid parameter signed_envelope_property: .*CAdES cannot be Enveloped/),
    entry({ signed_envelope_property: 'Enveloped' }),
  ],
  [
    saying(/^Invalid parameter signed_envelope_property: .*needs the document/),
    digest({ signed_envelope_property: 'Attached' }),
  ],
  [
    saying(/^Invalid parameter conformance_level: .*cannot be made from a digest/),
    digest({ signature_format: 'P', conformance_level: 'Ades-B-LTA' }),
  ],
  [saying(/^Invalid parameter documents: documents\[0\]: .*PDF/), entry({ signature_format: 'P' })],
  ['Invalid parameter operationMode', top({ operationMode: 'Q' })],
  ['Invalid parameter response_uri', top({ operationMode: 'A', response_uri: `http://127.0.0.1/done` })],
  ['Invalid parameter validity_period', top({ operationMode: 'A', validity_period: 1.5 })],
  ['Out of bounds parameter validity_period', top({ operationMode: 'A', validity_period: 0 })],
])('refusal %#, %s, spends nothing and calls no key', async (description, body) => {
  const SAD = await signer.sadFor([file]);
  const { result, calls } = await watchCalls(tenant.sandbox.service, () => refusal(send(SAD, body())));
  expect(result).toEqual([400, 'invalid_request', description]);
  expect(calls.filter(({ name }) => name === 'Sign' || name === 'UpdateItem')).toEqual([]);
});

test.each([
  [
    'nulls',
    () => ({
      ...entry({ signed_props: null, signAlgoParams: null, conformance_level: null })(),
      documentDigests: null,
    }),
  ],
  ['an empty list beside the other', top({ documentDigests: [], returnValidationInfo: 'false' })],
  ['base64 in lines', entry({ document: `${base64.replace(/.{76}/g, '$&\r\n')}\n` })],
  ['base64url', entry({ document: file.content.toString('base64url') })],
  [
    'other spellings of the values',
    entry({ signature_format: 'cades', conformance_level: 'AdES-B', signed_envelope_property: 'DETACHED' }),
  ],
  ['rsaEncryption for a document', entry({ signAlgo: OID.rsaEncryption })],
  ['rsaEncryption for a digest', digest({ signAlgo: OID.rsaEncryption })],
  ['PSS', entry({ signAlgo: OID.rsaPss, signAlgoParams: pssParams('sha256', 32) })],
  ['one hash without a list', digest({ hashes: file.hash })],
  ['a qualifier in place of the id', top({ credentialID: undefined, signatureQualifier: 'eu_eidas_aes' })],
  ['what only mode A reads', top({ validity_period: 'soon', response_uri: 'urn:none' })],
])('%s: signed', async (_, body) => {
  const answer = await ok(send(await signer.sadFor([file]), body()));
  expect(Object.keys(answer)).toEqual(['SignatureObject']);
  expect(readSignatures(fromBase64(answer.SignatureObject[0]), file.content)).toMatchObject([
    { verifies: true, intact: true },
  ]);
});

test("a level that stands beside the list, as in ETSI's dialect, is not overlooked", async () => {
  const { credentialID, signAlgo } = signer;
  const body = {
    credentialID,
    signAlgo,
    signatureFormat: 'P',
    conformanceLevel: 'AdES-B-T',
    documentDigests: { hashes: [file.hash] },
  };
  await ok(send(await signer.sadFor([file]), body));
  expect((await tenant.audit({ credentialID })).at(-1).documents).toMatchObject([{ format: 'PAdES', level: 'B-T' }]);
});

test('every unfit document is named, and the fit one beside them stays unspent', async () => {
  const files = [fileOf('first'), fileOf(await samplePdf()), fileOf('third')];
  const SAD = await signer.sadFor(files);
  const [, , description] = await refusal(signDoc(signer, SAD, files, { signature_format: 'P' }));
  expect(description.match(/documents\[\d\]/g)).toEqual(['documents[0]', 'documents[2]']);
  await ok(signDoc(signer, SAD, files));
  expect(await trailAfterApproval(tenant, signer)).toEqual(['refused invalid_parameter', 'signed']);
});

test('a body that Lambda would not carry is refused by the gateway, which says what to do', async () => {
  const body = '{}'.padEnd((LAMBDA_PAYLOAD_BYTES * 3) / 4);
  const answer = tenant.call('/csc/v2/signatures/signDoc', { token: signer.token, body });
  expect(await refusal(answer)).toEqual([413, 'invalid_request', saying(/documentDigests or use kms-csc\/client/)]);
});
