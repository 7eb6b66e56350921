import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startSandbox } from '../../infra/local/sandbox.ts';
import { keySpecNames } from '../../lib/basics/algorithms/algorithms.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { newDocument, verifies } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { Tenant } from '../support/tenant.ts';
import { requireCommand } from '../tools/commands.ts';
import { run } from '../tools/run.ts';
import { parseWithX500Principal } from '../tools/x500-principal.ts';

const folder = useTemporaryDirectory();
const tenant = new Tenant();
let sandbox;

async function restart() {
  await sandbox?.stop();
  sandbox = await startSandbox({ directory: join(folder, 'sandbox'), port: 0, log() {} });
  await tenant.connect(sandbox);
}

const save = (name, contents) => writeFileSync(join(folder, name), contents);
const load = (name) => readFileSync(join(folder, name));
/** OpenSSL 3.0 gives some verdicts only on standard error. */
const openssl = (command) => run('sh', ['-c', `openssl ${command} 2>&1`], { cwd: folder });

beforeAll(async () => {
  await requireCommand('openssl', 'openssl');
  const newKey = '-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes';
  save('issuer.cnf', 'basicConstraints=critical,CA:true\nkeyUsage=keyCertSign\n');
  save('leaf.cnf', 'keyUsage=digitalSignature,nonRepudiation\n');
  await openssl(`req -x509 ${newKey} -keyout root.key -subj /CN=Root -out root.pem`);
  await openssl(`req -new ${newKey} -keyout issuer.key -subj '/O=Trust, Ltd./CN=Issuer' -out issuer.csr`);
  await openssl(
    'x509 -req -in issuer.csr -CA root.pem -CAkey root.key -set_serial 2 -extfile issuer.cnf -out issuer.pem',
  );
  await restart();
});
afterAll(() => sandbox?.stop());

async function requestCertificate({ credentialID }, subject) {
  save('leaf.csr', (await ok(tenant.admin('POST', `/credentials/${credentialID}/csr`, { subject }))).csr);
}

/** The CA answers in PKCS#7, with the chain out of order. Returns what credentials/info then says. */
async function certify(signer, subject) {
  const { credentialID } = signer;
  await requestCertificate(signer, subject);
  await openssl(
    'x509 -req -in leaf.csr -CA issuer.pem -CAkey issuer.key -set_serial 3 -extfile leaf.cnf -out leaf.pem',
  );
  await openssl(
    'crl2pkcs7 -nocrl -certfile issuer.pem -certfile root.pem -certfile leaf.pem -outform DER -out chain.p7b',
  );
  const upload = { method: 'PUT', token: tenant.adminToken, body: load('chain.p7b') };
  await ok(tenant.call(`/admin/credentials/${credentialID}/certificate`, upload));
  return (await ok(signer.csc('credentials/info', { credentialID, certificates: 'chain', certInfo: true }))).cert;
}

test.each(keySpecNames)('the CSR of a %s key passes its own check and holds the KMS key', async (keySpec) => {
  const signer = await tenant.newSigner({ keySpec });
  await requestCertificate(signer, 'CN=Test Signer');
  expect(await openssl('req -in leaf.csr -verify -noout')).toContain('verify OK');
  expect(await openssl('req -in leaf.csr -pubkey -noout')).toBe(signer.publicKey);
});

test('a credential certified through an intermediate signs, and a restart keeps it and what it spent', async () => {
  const signer = await tenant.newSigner({ keySpec: 'RSA_2048', pin: '482913' });
  const { certificates } = await certify(signer, 'CN=Test Signer,O=Example');
  const chain = ['leaf', 'issuer', 'root'].map((name) => new X509Certificate(load(`${name}.pem`)));
  expect(certificates).toEqual(chain.map(({ raw }) => raw.toString('base64')));
  expect(await openssl('verify -CAfile root.pem -untrusted issuer.pem leaf.pem')).toContain('leaf.pem: OK');

  const [before, across, after] = [newDocument(), newDocument(), newDocument()];
  const expectSigned = async (SAD, document) => {
    const { signatures } = await ok(signer.sign(SAD, [document]));
    expect(verifies(chain[0], document, signatures[0])).toBe(true);
  };
  const SAD = await signer.sadFor([before, across]);
  await expectSigned(SAD, before);
  await restart();
  expect((await signer.sign(SAD, [before])).status).toBe(400);
  await expectSigned(SAD, across);
  await expectSigned(await signer.sadFor([after]), after);
});

test("Java's X500Principal reads both names of credentials/info", async () => {
  const subject = 'CN=Test Signer,emailAddress=signer@example.com,organizationIdentifier=VATDE-123,O=Acme\\, Inc.,C=DE';
  const { subjectDN, issuerDN } = await certify(await tenant.newSigner(), subject);

  expect(subjectDN).toMatch(/^CN=Test Signer,[\w.]+=signer@example\.com,2\.5\.4\.97=VATDE-123,O=Acme\\, Inc\.,C=DE$/);
  expect(await parseWithX500Principal([subjectDN, issuerDN])).toEqual([
    {
      name: expect.stringMatching(
        /^CN=Test Signer,1\.2\.840\.113549\.1\.9\.1=#\w+,2\.5\.4\.97=#\w+,O=Acme\\, Inc\.,C=DE$/,
      ),
    },
    { name: 'CN=Issuer,O=Trust\\, Ltd.' },
  ]);
});
