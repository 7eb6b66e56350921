import { X509Certificate } from 'node:crypto';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { createCsr } from '../../lib/formats/certificates/building/request.ts';
import { readCertificateChain } from '../../lib/formats/certificates/files/import.ts';
import { certify, createKey, pkcs7, refusalOf, sequenceOf } from './keys.ts';

const key = createKey();
const root = await certify('CN=Root');
const intermediate = await certify('CN=Issuing CA,O=Example', root);
const leaf = await certify('CN=Test Signer,C=DE', intermediate, { key, role: 'signer' });
const chain = [leaf, intermediate, root];

const pemOf = (certificates) => certificates.map(({ pem }) => pem).join('');
const dersOf = (certificates) => certificates.map(({ der }) => der);
const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const read = (file) => readCertificateChain(Buffer.from(file), key.publicKey);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const pem = pemOf(chain);

const forms = {
  PEM: pem,
  'PEM with CRLF and a BOM': `\ufeff${pem.replaceAll('\n', '\r\n')}`,
  'PEM with CR': pem.replaceAll('\n', '\r'),
  'PEM on one line': pem.replaceAll('\n', ' '),
  'PEM copied from JSON': JSON.stringify(pem),
  'PEM quoted in an e-mail': pem.replace(/^/gm, '> '),
  'indented PEM': pem.replace(/^/gm, '\t \u00a0'),
  'PEM with no-break spaces': pem.replaceAll(' ', '\u00a0'),
  'PEM amid text': `0 s:CN = Пример\n${chain.map((each) => `Bag Attributes\n-----\n${each.pem}`).join('')}Done`,
  'UTF-16LE': utf16(pem),
  'UTF-16LE with a BOM': utf16(`\ufeff${pem}`),
  'UTF-16BE': utf16(pem).swap16(),
  'UTF-16BE with a BOM': utf16(`\ufeff${pem}`).swap16(),
  'files of two encodings, joined': join(utf16(`\ufeff${leaf.pem}`), intermediate.pem, root.pem),
  'PEM beside the request and the public key': (await createCsr(key, 'CN=a')) + key.publicKeyPem + pem,
  'bare base64': chain.map(({ der }) => der.toString('base64')).join('\r\n'),
  'bare base64 in UTF-16': utf16(`\ufeff${pkcs7(chain).toString('base64')}\r\n`),
  'joined DER with a line break after it': join(...dersOf(chain), '\r\n'),
  'PKCS#7 in DER': pkcs7([root, leaf, intermediate]),
  'PKCS#7 with indefinite lengths': pkcs7(chain, true),
  'PKCS#7 in PEM': toPem('PKCS7', pkcs7(chain)),
  'PKCS#7 labelled as a certificate': toPem('CERTIFICATE', pkcs7(chain)),
};

test.each(Object.keys(forms))('reads %s', (form) => {
  expect(read(forms[form]).certificates).toEqual(dersOf(chain));
});

test('reports the facts of the leaf', () => {
  const x509 = new X509Certificate(leaf.der);
  expect(read(leaf.der)).toEqual({
    certificates: [leaf.der],
    subjectDN: 'CN=Test Signer,C=DE',
    issuerDN: 'CN=Issuing CA,O=Example',
    commonName: 'Test Signer',
    serialNumber: x509.serialNumber,
    notBefore: Date.parse(x509.validFrom) / 1000,
    notAfter: Date.parse(x509.validTo) / 1000,
  });
});

describe('the chain', () => {
  test('is the same in any order, amid duplicates, strangers and a CA of the same name', async () => {
    const stranger = await certify('CN=Other', root, { key: createKey('RSA_2048'), role: 'signer' });
    const all = [...chain, leaf, root, stranger, await certify(intermediate.name, root)];
    fc.assert(
      fc.property(fc.shuffledSubarray(all, { minLength: all.length }), (shuffled) => {
        expect(read(pemOf(shuffled)).certificates).toEqual(dersOf(chain));
      }),
      { seed: 1, numRuns: 20 },
    );
  });

  test('stops at a gap', () => {
    expect(read(pemOf([root, leaf])).certificates).toEqual([leaf.der]);
  });

  test('ends where two CAs certify each other', async () => {
    const crossed = await certify(root.name, intermediate, { key: root });
    expect(read(pemOf([crossed, intermediate, leaf])).certificates).toEqual(dersOf([leaf, intermediate, crossed]));
  });

  test('starts at a certificate that is valid now, or else the newest', async () => {
    const valid = (from, to) => certify('CN=Test Signer', root, { key, role: 'signer', from, to });
    const [expired, older, future] = [await valid(-9, -5), await valid(-20, 90), await valid(5, 400)];
    expect(read(pemOf([expired, older, leaf, future])).certificates).toEqual([leaf.der]);
    expect(read(pemOf([expired, future])).certificates).toEqual([future.der]);
    expect(read(expired.pem).certificates).toEqual([expired.der]);
  });
});

describe('refuses', async () => {
  const altered = Buffer.from(leaf.der.toString('latin1').replace('Test', 'Best'), 'latin1');
  const csr = await createCsr(key, 'CN=a');

  test.each([
    ['nothing', '', 'empty'],
    ['blank lines', '\ufeff \r\n', 'empty'],
    ['a web page', '<html>Sign in</html>', 'not PEM, DER'],
    ['a request', csr, 'CSR'],
    ['a request in DER', Buffer.from(csr.split('-----')[2], 'base64'), 'CSR'],
    ['a public key', key.publicKeyPem, 'holds no certificate'],
    ['an empty PKCS#7', pkcs7([]), 'holds no certificate'],
    ['the CAs alone', pemOf([intermediate, root]), 'only CA certificates'],
    ['another key', (await certify('CN=a', root, { role: 'signer' })).pem, 'is for another key (EC, SHA-256'],
    ['a last block without its end', pem.slice(0, -100), 'truncated or damaged'],
    ['a first block without its start', pem.slice(100), 'truncated or damaged'],
    ['a block without one line', pem.split('\n').toSpliced(3, 1).join('\n'), 'truncated or damaged'],
    ['a block with a stray character', pem.replace('MII', 'MI*I'), 'truncated or damaged'],
    ['truncated DER', leaf.der.subarray(0, -1), 'truncated or damaged'],
    ['truncated PKCS#7', pkcs7(chain, true).subarray(0, -200), 'truncated or damaged'],
    ['an altered certificate', join(altered, intermediate.der), 'does not verify'],
  ])('%s', (_, file, cause) => {
    expect(refusalOf(() => read(file))).toMatchObject({
      reason: 'invalid_parameter',
      field: 'certificate',
      message: expect.stringContaining(cause),
    });
  });

  const rsa = createKey('RSA_2048').privateKey;
  test.each([
    ['PKCS#8', key.privateKey, { type: 'pkcs8' }],
    ['encrypted PKCS#8', key.privateKey, { type: 'pkcs8', cipher: 'aes-256-cbc', passphrase: 'secret' }],
    ['SEC1', key.privateKey, { type: 'sec1' }],
    ['PKCS#1', rsa, { type: 'pkcs1' }],
  ])('a private key in %s, wherever it lies, without quoting it', (_, privateKey, options) => {
    const [text, der] = ['pem', 'der'].map((format) => privateKey.export({ ...options, format }));
    const base64 = der.toString('base64');
    const files = [
      ...[text, pem + text, text.slice(40) + pem, utf16(pem + text), utf16(text).swap16(), btoa(pem + text)],
      ...[der, join(leaf.der, der), join(der, pem), join(pem, der), join(leaf.der, text)],
      ...[base64, utf16(base64), `${pem}\n${base64}`, `${base64}\n${pem}`],
      ...[pem + toPem('CERTIFICATE', der), pem + toPem('KEY', der)],
    ];
    for (const [index, file] of files.entries()) {
      const refusal = refusalOf(() => read(file));
      expect(refusal.message, `file ${index}`).toContain('holds a private key');
      expect(refusal.cause).toBeUndefined();
      expect(inspect(refusal)).not.toContain(base64.slice(20, 40));
    }
  });

  test('what is beyond the limits', async () => {
    const issuers = [root];
    while (issuers.length < limits.chainLength) issuers.unshift(await certify(`CN=CA ${issuers.length}`, issuers[0]));
    const under = async (above) => pemOf([await certify('CN=a', above[0], { key, role: 'signer' }), ...above]);
    expect(read(await under(issuers.slice(1))).certificates).toHaveLength(limits.chainLength);

    const bulky = [];
    while (bulky.length < 9) bulky.unshift(await certify(`CN=${bulky.length}${'吉'.repeat(2000)}`, bulky[0]));
    const many = Array(limits.listEntries + 1).fill(leaf);
    const files = [
      pem.padEnd(limits.certificateFileBytes + 1),
      pemOf(many),
      pkcs7(many),
      // The parser would spend seconds on these: values spread over blocks, empty strings, and the arcs of one OID.
      toPem('CERTIFICATE', sequenceOf('0500', 3000)).repeat(3),
      sequenceOf('04023000', 60_000),
      sequenceOf(`0683030000${'01'.repeat(0x30000)}`),
      await under(issuers),
      await under(bulky),
    ];
    for (const file of files) expect(refusalOf(() => read(file)).reason).toBe('too_large');
  });
});

describe('gives a chain for the key or a refusal', () => {
  function expectChainOrRefusal(file) {
    try {
      expect(new X509Certificate(read(file).certificates[0]).checkPrivateKey(key.privateKey)).toBe(true);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      expect(error.field).toBe('certificate');
    }
  }

  test('for any bytes', () => {
    const start = fc.constantFrom([], [0x30, 0x80], [0x30, 0x81], 'MII', '-----BEGIN CERTIFICATE-----');
    fc.assert(
      fc.property(start, fc.uint8Array({ maxLength: 300 }), (first, rest) => expectChainOrRefusal(join(first, rest))),
      { seed: 2, numRuns: 500 },
    );
  });

  test('for any change to a good file', () => {
    const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(1), fc.uint8Array({ minLength: 1, maxLength: 1 }));
    const files = fc.constantFrom(leaf.der, root.der, ...Object.values(forms));
    fc.assert(
      fc.property(files, fc.array(edit, { minLength: 1, maxLength: 2 }), (file, edits) => {
        const bytes = [...Buffer.from(file)];
        for (const [position, removed, added] of edits) bytes.splice(position % bytes.length, removed, ...added);
        expectChainOrRefusal(bytes);
      }),
      { seed: 3, numRuns: 400 },
    );
  });

  test('for nesting as deep as a file allows', () => {
    expect(refusalOf(() => read(Buffer.alloc(limits.certificateFileBytes, '3080', 'hex'))).field).toBe('certificate');
  });
});
