import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { keySpecNames } from '../../lib/basics/algorithms/algorithms.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { createCsr } from '../../lib/formats/certificates/building/request.ts';
import { createSelfSigned } from '../../lib/formats/certificates/building/self-signed.ts';
import { readCertificateChain } from '../../lib/formats/certificates/files/import.ts';
import { createKey, refusalOf } from '../certificates/keys.ts';

const folder = mkdtempSync(join(tmpdir(), 'kms-csc-openssl-'));
afterAll(() => rmSync(folder, { recursive: true }));

const save = (name, contents) => writeFileSync(join(folder, name), contents);
const load = (name) => readFileSync(join(folder, name));

function run(command) {
  const result = spawnSync('openssl', command.split(' '), { cwd: folder });
  if (result.error) throw result.error;
  expect(result.status, String(result.stderr)).toBe(0);
  return result;
}
const openssl = (command) => run(command).stdout;

test.each(keySpecNames)('OpenSSL verifies the request and the self-signed certificate of %s', async (keySpec) => {
  const key = createKey(keySpec);
  save('own.csr', await createCsr(key, 'CN=Test Signer'));
  // OpenSSL 3.0 exits with 0 even if the signature is wrong.
  const { stdout, stderr } = run('req -in own.csr -verify -noout');
  expect(`${stdout}${stderr}`).toContain('verify OK');
  expect(String(openssl('req -in own.csr -pubkey -noout'))).toBe(key.publicKeyPem);

  save('own.pem', toPem('CERTIFICATE', await createSelfSigned(key, 'CN=Test Signer', 1)));
  expect(String(openssl('verify -check_ss_sig -CAfile own.pem own.pem'))).toContain('OK');
});

test("OpenSSL's strict mode trusts a chain from the throw-away CA", async () => {
  const ca = await createThrowawayCa();
  save('throwaway.pem', ca.certificatePem);
  save('issued.pem', await ca.issue({ publicKeyPem: createKey().publicKeyPem, subject: 'CN=Test Signer' }));
  expect(String(openssl('verify -x509_strict -purpose smimesign -CAfile throwaway.pem issued.pem'))).toContain('OK');
});

describe('with an OpenSSL CA', () => {
  const key = createKey();
  const subject = 'CN=𠮷田 Пример,givenName=مثال+surname=Ünal 🖋,O=Acme\\, Inc.,2.5.4.97=VATDE-123,C=DE';
  const read = (file) => readCertificateChain(file, key.publicKey);
  const dersOf = (...names) => names.map((name) => openssl(`x509 -in ${name}.pem -outform DER`));

  beforeAll(async () => {
    const newKey = '-newkey rsa:2048 -nodes';
    save('ca.cnf', 'basicConstraints=critical,CA:true\nkeyUsage=keyCertSign\n');
    openssl(`req -x509 ${newKey} -keyout root.key -subj /CN=Root -out root.pem`);
    openssl(`req -new ${newKey} -keyout ca.key -subj /O=Example/CN=Issuer -out ca.csr`);
    openssl('x509 -req -in ca.csr -CA root.pem -CAkey root.key -set_serial 2 -extfile ca.cnf -out ca.pem');
    save('leaf.csr', await createCsr(key, subject));
    save('leaf.key', key.privateKey.export({ type: 'pkcs8', format: 'pem' }));
    openssl(
      'x509 -req -in leaf.csr -CA ca.pem -CAkey ca.key -set_serial 0x80ab -sigopt rsa_padding_mode:pss -out leaf.pem',
    );
    save('all.pem', Buffer.concat(['root.pem', 'leaf.pem', 'ca.pem'].map(load)));
    openssl('crl2pkcs7 -nocrl -certfile all.pem -out all.p7b');
    openssl('pkcs12 -export -inkey leaf.key -in all.pem -passout pass:secret -out all.p12');
  });

  test('names in any script survive', () => {
    expect(read(load('all.pem'))).toMatchObject({
      subjectDN: subject,
      issuerDN: 'CN=Issuer,O=Example',
      commonName: '𠮷田 Пример',
      serialNumber: '80AB',
    });
  });

  test.each([
    'pkcs7 -in all.p7b',
    'pkcs7 -in all.p7b -outform DER',
    'pkcs7 -in all.p7b -print_certs -text',
    'pkcs12 -in all.p12 -passin pass:secret -nokeys',
    'cms -sign -in ca.cnf -signer ca.pem -inkey ca.key -nocerts -certfile all.pem -stream -outform DER',
  ])('the chain is read from openssl %s', (command) => {
    expect(read(openssl(command)).certificates).toEqual(dersOf('leaf', 'ca', 'root'));
  });

  test.each(['-text', '-outform DER', '-trustout -addtrust emailProtection -setalias signer'])(
    'the leaf is read from openssl x509 %s',
    (options) => {
      expect(read(openssl(`x509 -in leaf.pem ${options}`)).certificates).toEqual(dersOf('leaf'));
    },
  );

  test.each([
    ['BMPString', 'MASK:0x800', 'Пример'],
    ['TeletexString', 'MASK:0x4', 'Müller'],
  ])('a name in a %s is decoded', (_, mask, name) => {
    save('mask.cnf', `[req]\nprompt=no\nutf8=yes\nstring_mask=${mask}\ndistinguished_name=dn\n[dn]\nCN=${name}\n`);
    expect(read(openssl('req -x509 -config mask.cnf -key leaf.key')).subjectDN).toBe(`CN=${name}`);
  });

  test.each([
    'pkcs12 -export -inkey leaf.key -in all.pem -passout pass:secret',
    'base64 -in all.p12',
    'pkcs12 -in all.p12 -passin pass:secret -nodes',
    'rsa -in ca.key -traditional -aes128 -passout pass:secret',
    'pkey -in leaf.key -text -noout',
    'genpkey -algorithm ed25519 -outform DER',
  ])('the private key from openssl %s is refused', (command) => {
    expect(refusalOf(() => read(openssl(command))).message).toContain('holds a private key');
  });
});
