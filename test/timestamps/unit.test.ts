import { ContentInfo, SignedData } from '@peculiar/asn1-cms';
import { AsnConvert } from '@peculiar/asn1-schema';
import { TimeStampResp, TSTInfo } from '@peculiar/asn1-tsp';
import { expect, test, vi } from 'vitest';
import { hashAlgorithms } from '../../lib/basics/algorithms/algorithms.ts';
import { sha256 } from '../../lib/basics/encoding.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { timestampsThrough } from '../../lib/formats/timestamps/client.ts';
import { rejectingReply } from '../../lib/formats/timestamps/status.ts';
import { answerTimestampQuery } from '../../lib/formats/timestamps/unit.ts';
import { createKey } from '../certificates/keys.ts';
import { certify, daysFromNow, roles } from '../support/pki/certificates.ts';

const hash = hashAlgorithms.sha256;
const digest = sha256('abc');
const root = certify('Root', undefined, { extensions: roles.authority });
const imprint = (oid = hash.oid, bytes = digest) => der.sequence(der.algorithm(oid), der.octets(bytes));
const query = (...fields) => der.sequence(der.integer(1), ...fields);

function unitWith(keySpec = 'ECC_NIST_P256', options = {}) {
  const key = createKey(keySpec);
  const { chain } = certify('Unit', root, { publicKey: key.publicKey, extensions: roles.timestamping, ...options });
  return { certificates: chain, key: { keySpec, signDigest: vi.fn(key.signDigest) } };
}

test.each(['ECC_NIST_P256', 'ECC_NIST_P384', 'RSA_2048'])('a token made with %s passes every check', async (spec) => {
  const unit = unitWith(spec);
  const { certificates } = await timestampsThrough((asked) => answerTimestampQuery(asked, unit))({ digest, hash });
  expect(certificates).toEqual(unit.certificates);
});

test('a request with no nonce and no wish for certificates gets them, and a serial number of its own', async () => {
  const unit = unitWith();
  const ask = async () => {
    const { timeStampToken } = AsnConvert.parse(await answerTimestampQuery(query(imprint()), unit), TimeStampResp);
    const signed = AsnConvert.parse(
      AsnConvert.parse(AsnConvert.serialize(timeStampToken), ContentInfo).content,
      SignedData,
    );
    expect(signed.certificates).toHaveLength(2);
    return AsnConvert.parse(signed.encapContentInfo.eContent.single, TSTInfo);
  };
  const [first, second] = [await ask(), await ask()];
  expect(first.nonce).toBeUndefined();
  expect(Buffer.from(first.serialNumber)).not.toEqual(Buffer.from(second.serialNumber));
});

test.each([
  ['badDataFormat', Buffer.from('hello')],
  ['badDataFormat', query(imprint(hash.oid, Buffer.alloc(31)))],
  ['badDataFormat', query(imprint(), der.tlv(der.TAG.integer, Buffer.alloc(1000, 1)))],
  ['badAlg', query(imprint('1.3.14.3.2.26', Buffer.alloc(20)))],
  ['badRequest', der.sequence(der.integer(2), imprint())],
  ['unacceptedPolicy', query(imprint(), der.oid('1.2.3'))],
  ['unacceptedExtension', query(imprint(), der.tagged(0))],
])('rejects with %s, and signs nothing', async (failure, request) => {
  const unit = unitWith();
  expect(await answerTimestampQuery(request, unit)).toEqual(rejectingReply(failure));
  expect(unit.key.signDigest).not.toHaveBeenCalled();
});

test('stamps nothing once its certificate has expired', async () => {
  const unit = unitWith(undefined, { notAfter: daysFromNow(-1) });
  await expect(answerTimestampQuery(query(imprint()), unit)).rejects.toMatchObject({ reason: 'unavailable' });
});
