import { spawn } from 'node:child_process';
import { createPublicKey, generateKeyPairSync, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { fieldsOf, readDer } from '../../lib/formats/asn1/der-reader.ts';
import { certomancerConfig, type Pointer, type Signer } from './certomancer/config.ts';
import { pythonEnvironment } from './python.ts';

const requirements = ['certomancer[web-api]==0.16.0', 'cryptography==51.0.1'];
const script = fileURLToPath(new URL('certomancer/serve.py', import.meta.url));

export interface CertomancerRequest {
  /** A public key in PEM or DER, or a CSR in PEM, of which only the key counts. */
  publicKey: string | Uint8Array;
  commonName?: string;
  /** Which addresses the certificate names. By default all. */
  pointers?: Pointer[];
  revoked?: boolean;
}

export type Certomancer = Awaited<ReturnType<typeof startCertomancer>>;

/**
 * An outside CA on loopback: a root, an intermediate with OCSP and a CRL, and a time-stamp service. Signers last a
 * year and the service ten. `crlEntries` lengthens the intermediate's CRL, which is the only source for that service.
 */
export async function startCertomancer({ crlEntries = 0 } = {}) {
  const { python } = await pythonEnvironment('certomancer', requirements);
  const cwd = await mkdtemp(join(tmpdir(), 'kms-csc-certomancer-'));
  for (const label of ['root', 'ca', 'responder', 'tsa']) {
    // Certomancer loads a key anew for each signature, which is slow for RSA.
    const { privateKey } =
      label === 'root'
        ? generateKeyPairSync('rsa', { modulusLength: 3072 })
        : generateKeyPairSync('ec', { namedCurve: 'P-256' });
    await writeFile(join(cwd, `${label}.pem`), privateKey.export({ type: 'pkcs8', format: 'pem' }));
  }
  const child = spawn(python, [script, String(crlEntries)], { cwd, stdio: ['pipe', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const nextAnswer = async () => {
    const { value, done } = await lines.next();
    if (done) throw new Error('Certomancer has ended.');
    return JSON.parse(value);
  };
  const url = `http://127.0.0.1:${await nextAnswer()}`;
  const started = Date.now();
  const signers: Signer[] = [];
  const apply = (): Promise<Record<string, string>> => {
    child.stdin.write(`${JSON.stringify(certomancerConfig(url, started, signers))}\n`);
    return nextAnswer();
  };
  const { root, ca, tsa } = await apply();
  const holder = (...pems: string[]) => {
    const chain = pems.map((pem) => new X509Certificate(pem).raw);
    return { der: chain[0], pem: pems[0], chain, chainPem: pems.join('') };
  };

  return {
    url,
    tsaUrl: `${url}/t/tsa/tsa`,
    root: holder(root),
    intermediate: holder(ca, root),
    unit: holder(tsa, ca, root),
    async issue(request: CertomancerRequest) {
      const { commonName = 'Certomancer signer', pointers = ['ocsp', 'crl', 'issuer'], revoked = false } = request;
      const label = `signer-${crypto.randomUUID()}`;
      await writeFile(join(cwd, `${label}.pem`), keyOf(request.publicKey).export({ type: 'spki', format: 'pem' }));
      const signer = { label, commonName, pointers, revoked };
      signers.push(signer);
      const revoke = async () => {
        signer.revoked = true;
        await apply();
      };
      return { ...holder((await apply())[label], ca, root), revoke };
    },
    async close() {
      child.stdin.end();
      await ended;
      await rm(cwd, { recursive: true });
    },
  };
}

function keyOf(key: string | Uint8Array) {
  if (typeof key !== 'string') return createPublicKey({ key: Buffer.from(key), format: 'der', type: 'spki' });
  if (!key.includes('CERTIFICATE REQUEST')) return createPublicKey(key);
  const request = readDer(Buffer.from(key.replace(/-----.*?-----/g, ''), 'base64'));
  return keyOf(fieldsOf(fieldsOf(request)[0])[2].bytes);
}
