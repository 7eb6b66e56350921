import { DigestInfo } from '@peculiar/asn1-rsa';
import { AsnConvert, OctetString } from '@peculiar/asn1-schema';
import { AlgorithmIdentifier } from '@peculiar/asn1-x509';
import { describe, expect, test } from 'vitest';
import { allHashes } from '../../lib/basics/algorithms/algorithms.ts';
import {
  digestInfo,
  hashOfPssParameters,
  isSha1DigestInfo,
  pssParameters,
  readDigestInfo,
} from '../../lib/basics/algorithms/der-forms.ts';
import { newDocument, OID } from '../support/documents.ts';
import { pssParams } from '../support/pss.ts';

function libraryDigestInfo(algorithm: string, digest: Buffer) {
  const digestAlgorithm = new AlgorithmIdentifier({ algorithm, parameters: null });
  return Buffer.from(AsnConvert.serialize(new DigestInfo({ digestAlgorithm, digest: new OctetString(digest) })));
}

const read = (base64: string) => hashOfPssParameters(Buffer.from(base64, 'base64'));

describe.each(allHashes)('$name', (hash) => {
  const { name } = hash;
  const { digest } = newDocument(name);

  test("PSS parameters are the library's, and are read with or without NULL", () => {
    expect(pssParameters(hash)).toBe(pssParams(name, digest.length));
    for (const withNull of [true, false]) expect(read(pssParams(name, digest.length, { withNull }))).toBe(hash);
  });

  test('no other salt, mask or ending is read', () => {
    const salts = [0, 20, 31, 32, 33, 48, 64, 222, 256 + digest.length];
    expect(salts.filter((salt) => read(pssParams(name, salt)))).toEqual([digest.length]);
    expect(allHashes.filter((mask) => read(pssParams(name, digest.length, { maskHash: mask.name })))).toEqual([hash]);
    expect(read(`${pssParameters(hash)}AA==`)).toBeUndefined();
  });

  test("a DigestInfo is the library's, and is read only whole", () => {
    const der = libraryDigestInfo(OID[name], digest);
    expect(digestInfo(hash, digest)).toEqual(der);
    expect(readDigestInfo(der)).toEqual({ hash, digest });
    const others = [
      digest,
      der.subarray(0, -1),
      Buffer.concat([der, Buffer.alloc(1)]),
      libraryDigestInfo('1.2.3', digest),
    ];
    expect(others.filter(readDigestInfo)).toEqual([]);
    expect(isSha1DigestInfo(der)).toBe(false);
  });
});

test('the default trailer field may be spelt out, and no other', () => {
  const content = Buffer.from(pssParams('sha256', 32), 'base64').subarray(2);
  const withTrailer = (value) => Buffer.from([0x30, content.length + 5, ...content, 0xa3, 3, 2, 1, value]);
  expect([1, 2].map((value) => hashOfPssParameters(withTrailer(value))?.name)).toEqual(['sha256', undefined]);
});

test('a SHA-1 DigestInfo is recognized and not read', () => {
  const der = libraryDigestInfo('1.3.14.3.2.26', newDocument('sha1').digest);
  expect([isSha1DigestInfo(der), readDigestInfo(der)]).toEqual([true, undefined]);
});
