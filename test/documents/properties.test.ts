import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isRefusal } from '../../lib/basics/errors.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { readSignedProps } from '../../lib/formats/documents/properties/read.ts';
import { samplePdf } from '../tools/sample-pdf.ts';
import { useLocalEngine } from './local-engine.ts';

const { prepare } = await useLocalEngine();
const prop = (name: string, value: string | Buffer) => ({
  attribute_name: name,
  attribute_value: Buffer.from(value).toString('base64'),
});

const APPROVAL = '1.2.840.113549.1.9.16.6.5';
const digest = Buffer.alloc(32, 0xfb);
const policy = { id: '1.2.3', hash: 'sha256', digest, url: 'https://example.com/p' };
const policyDer = der.sequence(
  der.oid('1.2.3'),
  der.sequence(der.algorithm('2.16.840.1.101.3.4.2.1'), der.octets(digest)),
  der.sequence(der.sequence(der.oid('1.2.840.113549.1.9.16.5.1'), der.ia5(policy.url))),
);
const policyXml = `<x:SignaturePolicyId xmlns:x="urn:x">
  <x:SigPolicyId><x:Identifier Qualifier="OIDAsURN">1.2.3</x:Identifier></x:SigPolicyId>
  <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><DigestValue>${digest.toString('base64')}</DigestValue>
  <x:SPURI>${policy.url}</x:SPURI></x:SignaturePolicyId>`;
const policyJson = {
  id: { id: '1.2.3' },
  digAlg: 'S256',
  digVal: digest.toString('base64url'),
  sigPQuals: [{ spURI: policy.url }],
};

const sha1Policy = { id: '1.2.3', hash: 'sha1', digest: digest.subarray(0, 20) };
const sha1Der = der.sequence(der.algorithm('1.3.14.3.2.26'), der.octets(sha1Policy.digest));
const claimedRoles = (...roles: string[]) =>
  der.sequence(der.tagged(0, der.sequence(der.sequence(der.oid('2.5.4.72'), der.set(...roles.map(der.utf8))))));

const readable = [
  ['Reason', '{I agree} <3', { reason: '{I agree} <3' }],
  ['contactinfo', '+41 44', { contact: '+41 44' }],
  ['Location', 'Zürich', { place: { city: 'Zürich' } }],
  ['Location', `0 ${'x'.repeat(32)}`, { place: { city: `0 ${'x'.repeat(32)}` } }],
  [
    'signer-location',
    der.sequence(der.tagged(0, der.utf8('CH')), der.tagged(1, der.utf8('Bern'))),
    { place: { country: 'CH', city: 'Bern' } },
  ],
  [
    'SignatureProductionPlaceV2',
    '<P><City>Bern</City><PostalCode>3000</PostalCode></P>',
    { place: { city: 'Bern', postalCode: '3000' } },
  ],
  ['sigPl', '{"addressLocality":"Bern"}', { place: { city: 'Bern' } }],
  ['commitment-type-indication', 'proofOfApproval', { commitment: 'proofOfApproval' }],
  ['commitment-type-indication', der.sequence(der.oid(APPROVAL)), { commitment: APPROVAL }],
  [
    '1.2.840.113549.1.9.16.2.16',
    der.sequence(der.oid('1.2.840.113549.1.9.16.2.16'), der.set(der.sequence(der.oid(APPROVAL)))),
    { commitment: APPROVAL },
  ],
  ['CommitmentTypeIndication', '<C><Identifier>urn:a</Identifier><AllSignedDataObjects/></C>', { commitment: 'urn:a' }],
  ['srCms', '[{"commId":{"id":"urn:a"}}]', { commitment: 'urn:a' }],
  ['signature-policy-identifier', policyDer, { policy }],
  ['SignaturePolicyIdentifier', policyXml, { policy }],
  ['sigPId', JSON.stringify(policyJson), { policy }],
  ['sigPId', JSON.stringify({ id: '1.2.3', hash: 'SHA-1', digest: 'FB'.repeat(20) }), { policy: sha1Policy }],
  ['signature-policy-identifier', der.sequence(der.oid('1.2.3'), sha1Der), { policy: sha1Policy }],
  ['role', 'Prokuristin', { role: 'Prokuristin' }],
  ['SignerRole', '<R><ClaimedRoles><ClaimedRole>emisor</ClaimedRole></ClaimedRoles></R>', { role: 'emisor' }],
  ['srAts', '{"claimed":[{"mediaType":"text/plain","encoding":"binary","qVals":["a"]}]}', { role: 'a' }],
  ['signer-attributes-v2', claimedRoles('Director'), { role: 'Director' }],
  ['mime-type', der.utf8('text/plain'), { mimeType: 'text/plain' }],
] as const;

describe('signed_props', () => {
  it.each(readable)('%s is read (%#)', (name, value, properties) => {
    expect(readSignedProps([prop(name, value)])).toEqual(properties);
  });

  it.each([
    [
      [prop('content-hints', 'a'), prop('Reason', 'a'), prop('Name', 'b')],
      '(content-hints, Name): these are supported',
    ],
    [[prop('Location', 'a'), prop('sigPl', 'b')], '(sigPl): the place is given twice'],
    [[{ attribute_name: 'Reason' }], 'no attribute_value'],
    [[{ attribute_name: 'Reason', attribute_value: 'I agree!' }], 'not base64'],
    [[prop('Reason', Buffer.from('é', 'latin1'))], 'UTF-8'],
    [[prop('srCms', '[{"commId":{"id":"urn:a"}},{"commId":{"id":"urn:b"}}]')], 'more than one id'],
    [[prop('srCms', '[{"commId":{"id":"urn:a","desc":"b"}}]')], 'its part desc is not supported'],
    [[prop('srCms', der.sequence(der.oid(APPROVAL), der.sequence()))], 'qualifiers'],
    [[prop('sigPl', '{"spURI":"a"}')], 'the place has no url'],
    [[prop('sigPId', '1.2.3')], 'needs its identifier, a hash algorithm and its digest'],
    [[prop('sigPId', JSON.stringify({ ...policyJson, digAlg: 'md5' }))], 'must be SHA-1, SHA-256'],
    [[prop('sigPId', JSON.stringify({ ...policyJson, digVal: '?' }))], 'neither base64 nor hex'],
    [[prop('srAts', '{"claimed":[{"qVals":["a","b"]}]}')], 'more than one role'],
    [[prop('signer-attributes-v2', claimedRoles('a', 'b'))], 'only one claimed role'],
    [[prop('sigPId', der.NULL)], 'implied policy'],
  ])('are refused, never dropped (%#)', (list, cause) => {
    expect(() => readSignedProps(list)).toThrow(cause);
  });

  it('are signed or refused, however they are damaged', async () => {
    const damage = fc.tuple(
      fc.constantFrom(...readable),
      fc.nat(),
      fc.nat(255),
      fc.constantFrom('CAdES', 'XAdES', 'JAdES'),
    );
    const property = fc.asyncProperty(damage, async ([[name, value], place, byte, format]) => {
      const bytes = Buffer.from(value);
      bytes[place % bytes.length] = byte;
      const signing = async () => prepare([{ format, digest, properties: readSignedProps([prop(name, bytes)]) }]);
      return signing().then(({ documents }) => documents.length === 1, isRefusal);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

const document = await samplePdf();

it.each([
  [{ format: 'CAdES', digest, properties: { reason: 'a' } }, 'CAdES has no reason. It takes commitment, '],
  [{ format: 'PAdES', document, properties: { mimeType: 'a/b' } }, 'PAdES has no mimeType'],
  [{ format: 'PAdES', document, properties: { reason: 'a', policy } }, 'no reason beside a commitment or a policy'],
  [{ format: 'PAdES', digest, properties: { place: { city: 'a' } } }, 'the place is part of the PDF'],
  [{ format: 'CAdES', digest, properties: { commitment: 'urn:a' } }, 'proofOfCreation or an OID'],
  [{ format: 'XAdES', digest, properties: { place: { city: 'a\u0000' } } }, 'the city holds a control character'],
  [{ format: 'XAdES', digest, properties: { place: { city: 'a'.repeat(1001) } } }, 'longer than 1000'],
  [{ format: 'XAdES', digest, properties: { place: {} } }, 'the place is empty'],
  [{ format: 'XAdES', digest, properties: { place: { town: 'a', country: 'b' } } }, 'the place has no town'],
  [{ format: 'JAdES', digest, properties: { policy: { ...policy, hash: 'sha384' } } }, 'has 32 bytes'],
  [{ format: 'JAdES', digest, properties: { policy: sha1Policy } }, 'JAdES has no name for SHA-1'],
  [{ format: 'CAdES', digest, properties: { role: ' ' } }, 'the role is empty'],
])('a property that the format cannot hold is refused (%#)', async (request, cause) => {
  await expect(prepare([request])).rejects.toMatchObject({
    field: 'signed_props',
    message: expect.stringContaining(cause),
  });
});
