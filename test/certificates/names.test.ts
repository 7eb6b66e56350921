import { AsnConvert } from '@peculiar/asn1-schema';
import { Name } from '@peculiar/asn1-x509';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { createSelfSigned } from '../../lib/formats/certificates/building/self-signed.ts';
import { readCertificateChain } from '../../lib/formats/certificates/files/import.ts';
import { commonNameOf, formatName } from '../../lib/formats/certificates/names/format-name.ts';
import { parseName } from '../../lib/formats/certificates/names/parse-name.ts';
import { createKey, refusalOf } from './keys.ts';

const rewritten = (subject) => formatName(parseName(subject));

describe('a name is written', () => {
  test.each([
    ['cn = Test Signer ,  o=Example , c=DE\r\n', 'CN=Test Signer,O=Example,C=DE'],
    [
      'E=signer@example.com,organizationIdentifier=VATDE-123,O=Acme\\, Inc.',
      '1.2.840.113549.1.9.1=signer@example.com,2.5.4.97=VATDE-123,O=Acme\\, Inc.',
    ],
    ['GN=Test,SN=Signer,SERIALNUMBER=PNODE-1', 'givenName=Test,surname=Signer,serialNumber=PNODE-1'],
    ['title=Clerk,postalCode=10115,S=Berlin', '2.5.4.12=Clerk,2.5.4.17=10115,ST=Berlin'],
    ['OID.2.5.4.3=a,2.5.4.10=b,2.999.1=c', 'CN=a,O=b,2.999.1=c'],
    ['2.25.329800735698586629295641978511506172918=a', '2.25.329800735698586629295641978511506172918=a'],
    ['O="Acme, Inc." ,CN=" a+b "', 'O=Acme\\, Inc.,CN=\\ a\\+b\\ '],
    ['CN=\\#1 \\"a\\" \\<b\\>\\;c\\=d=e#', 'CN=\\#1 \\"a\\" \\<b\\>\\;c=d=e#'],
    ['CN=a\\\\+O=bb', 'CN=a\\5C+O=bb'],
    ['CN=a  \\\\b', 'CN=a\\20\\20\\5Cb'],
    ['CN=caf\\c3\\A9\\20 ', 'CN=café\\ '],
    ['CN=a\\0D\\0Ab\\00\u202e', 'CN=a\\0D\\0Ab\\00\\E2\\80\\AE'],
    ['CN=𠮷田,O=مثال,OU=Пример 🖋', 'CN=𠮷田,O=مثال,OU=Пример 🖋'],
    ['OU=b+CN=a,DC=example', 'CN=a+OU=b,DC=example'],
    ['CN=#1e0400e95409', 'CN=é吉'],
    ['CN=#1402e961', 'CN=éa'],
    ['CN=#1c0800020bb700000061', 'CN=𠮷a'],
    ['2.5.4.45=#030200ff', '2.5.4.45=#030200ff'],
  ])('%j as %j', (subject, expected) => {
    expect(rewritten(subject)).toBe(expected);
  });

  test('in hex where a CA put bytes that its string type does not allow', () => {
    const name = Buffer.from('300d310b300906035504031302e961', 'hex');
    expect(formatName(name)).toBe('CN=#1302e961');
    expect(commonNameOf(name)).toBeUndefined();
  });
});

test('DER holds the parts in reverse, each in its string type', () => {
  const name = AsnConvert.parse(parseName('CN=a,serialNumber=1,E=a@example.com,DC=example,C=DE'), Name);
  expect(Array.from(name, ([{ value }]) => value)).toEqual([
    { printableString: 'DE' },
    { ia5String: 'example' },
    { ia5String: 'a@example.com' },
    { printableString: '1' },
    { utf8String: 'a' },
  ]);
});

test('the common name is the most specific one, unescaped', () => {
  expect(commonNameOf(parseName('CN=Signer\\, Test,CN=Users'))).toBe('Signer, Test');
});

test.each([
  ['  ', 'empty'],
  ['Test Signer', 'type=value is expected at character 1'],
  ['O=Acme, Inc.', 'backslash before a comma'],
  ['CN=a,', 'type=value is expected at character 6'],
  ['/C=DE/CN=a', "OpenSSL's"],
  ['CN=a\nO=b', 'line break'],
  ['CN=a;O=b', 'bare ;'],
  ['CN="a', 'bare "'],
  ['CN=a\\', 'lone backslash'],
  ['CN=a\\q', 'unknown escape'],
  ['CN=\\e9', 'not UTF-8'],
  ['CN=\ud842', 'surrogate'],
  ['CN=', 'no value'],
  ['colour=red', 'colour is unknown'],
  ['1.40.1=a', '1.40.1 is unknown'],
  ['C=Germany', 'two-letter'],
  ['C=#0c03444555', 'two-letter'],
  ['serialNumber=a_b', 'must be made of'],
  ['E=é@example.com', 'ASCII'],
  ['CN=#1', 'hex of one DER'],
  ['CN=#0c0261', 'hex of one DER'],
  ['CN=#0c016161', 'hex of one DER'],
  ['CN=#0c810161', 'hex of one DER'],
  ['CN=#020101', 'hex of one DER'],
])('%j is refused', (subject, cause) => {
  expect(refusalOf(() => parseName(subject))).toMatchObject({
    reason: 'invalid_parameter',
    field: 'subject',
    message: expect.stringContaining(cause),
  });
});

test('a subject may be as long as the limit, and no longer', () => {
  const longest = 'CN='.padEnd(limits.subjectLength, 'a');
  expect(rewritten(longest)).toBe(longest);
  expect(refusalOf(() => parseName(`${longest}a`)).reason).toBe('too_large');
});

describe('properties', () => {
  const character = fc.oneof(fc.constantFrom(...' #"+,;<=>\\\n\ufeff'), fc.string({ unit: 'binary', maxLength: 1 }));
  const text = fc.string({ unit: character, minLength: 1, maxLength: 12 }).filter(Boolean);
  const inHex = (value) => Buffer.from(value).toString('hex').replace(/../g, '\\$&');

  test('any text survives being written and read again', () => {
    fc.assert(
      fc.property(text, text, text, (commonName, unit, other) => {
        const subject = `CN=${inHex(commonName)}+OU=${inHex(unit)},2.5.4.97=${inHex(other)}`;
        expect(commonNameOf(parseName(subject))).toBe(commonName);
        expect(parseName(rewritten(subject))).toEqual(parseName(subject));
        expect(rewritten(subject)).not.toMatch(/\p{Cc}/u);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  test('any subject is refused, or gives a certificate that imports', async () => {
    const key = createKey();
    const encoded = fc
      .tuple(fc.constantFrom(3, 4, 12, 18, 19, 20, 22, 28, 30, 48), fc.uint8Array({ maxLength: 4 }))
      .map(([tag, content]) => `#${Buffer.from([tag, content.length, ...content]).toString('hex')}`);
    const attribute = fc.tuple(fc.constantFrom('CN', 'C', 'E', '1.2.3', ''), fc.oneof(text, encoded));
    const subjects = fc.array(attribute, { maxLength: 2 }).map((all) => all.map((pair) => pair.join('=')).join());
    await fc.assert(
      fc.asyncProperty(subjects, async (subject) => {
        const result = await createSelfSigned(key, subject, 1).catch((error) => error);
        if (result instanceof Refusal) expect(result.field).toBe('subject');
        else expect(readCertificateChain(result, key.publicKey).subjectDN).toBe(rewritten(subject));
      }),
      { seed: 2, numRuns: 500 },
    );
  });
});
