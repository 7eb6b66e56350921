import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { pythonEnvironment } from './python.ts';
import { type RunOptions, run, withFiles } from './run.ts';

export interface PyHankoRequest {
  /** Up to before `/csc`. */
  serviceUrl: string;
  apiVersion: 'v1' | 'v2';
  token: string;
  credentialID: string;
  pin?: string;
  /** `pss` asks for a salt as long as the digest; `pss-default-salt` is stock `prefer_pss`, with the largest salt. */
  mechanism: 'default' | 'pss' | 'pss-default-salt';
  pdf: Uint8Array;
}

export interface PyHankoVerdict {
  fieldName: string;
  /** The signature verifies, and the signed bytes are unchanged. */
  valid: boolean;
  trusted: boolean;
  /** pyHanko's bottom line: valid, trusted, and followed only by permitted changes. */
  accepted: boolean;
  /** Such as `sha256_rsa`, `rsassa_pss` or `sha256_ecdsa`. */
  mechanism: string;
  summary: string;
  /** What its certification or lock permits, from 1 to 3. */
  permission: number | null;
  /** What its FieldMDP locks: `/All`, `/Include` or `/Exclude`. */
  locks: string | null;
}

type ThrowawayCa = Awaited<ReturnType<typeof createThrowawayCa>>;

const requirements = ['pyhanko==0.38.0', 'pyhanko-certvalidator==0.33.0', 'aiohttp==3.14.5', 'cryptography==51.0.1'];

async function runScript(name: string, options: RunOptions, args: string[] = []): Promise<string> {
  const { python } = await pythonEnvironment('pyhanko', requirements);
  return run(python, [fileURLToPath(new URL(`pyhanko/${name}`, import.meta.url)), ...args], options);
}

/** A fresh key and its certificate, as the files that `signFilesWithPyHanko` reads. */
export async function pyHankoKey(ca: ThrowawayCa, type: 'rsa' | 'ec') {
  const { publicKey, privateKey } = generateKeyPairSync(type, { modulusLength: 2048, namedCurve: 'P-256' });
  const publicKeyPem = publicKey.export({ type: 'spki', format: 'pem' }).toString();
  return {
    'key.pem': privateKey.export({ type: 'pkcs8', format: 'pem' }),
    'certificate.pem': new X509Certificate(await ca.issue({ publicKeyPem, subject: 'CN=pyHanko' })).toString(),
  };
}

/** Signs each of these files of `cwd` into NAME.signed, with the key that lies there. */
export async function signFilesWithPyHanko(cwd: string, names: string[]): Promise<void> {
  await runScript('sign_locally.py', { cwd }, names);
}

/** Fails unless each of these files of `cwd` passes, with the root and the CRLs that lie there. */
export async function verifyFilesWithPyHanko(cwd: string, names: string[]): Promise<void> {
  await runScript('validate_offline.py', { cwd }, names);
}

/** When the service refuses, the error has the `path`, `status` and `body` of its answer. */
export function signWithPyHanko({ pdf, ...settings }: PyHankoRequest): Promise<Uint8Array> {
  return withFiles({ 'document.pdf': pdf }, async (cwd) => {
    const refusal = await runScript('sign.py', { cwd, input: JSON.stringify(settings) });
    if (refusal) throw Object.assign(new Error(`The service refused pyHanko: ${refusal}`), JSON.parse(refusal));
    return readFile(join(cwd, 'signed.pdf'));
  });
}

export async function validateWithPyHanko(pdf: Uint8Array, caPem: string): Promise<PyHankoVerdict[]> {
  const [verdicts] = await validateAllWithPyHanko([pdf], caPem);
  return verdicts;
}

/** With `strict` off, pyHanko reads the slightly wrong files that viewers read. It judges signatures in the same way. */
export function validateAllWithPyHanko(pdfs: Uint8Array[], caPem: string, strict = true): Promise<PyHankoVerdict[][]> {
  const files = Object.fromEntries(pdfs.map((pdf, place) => [`${place}.pdf`, pdf]));
  const input = JSON.stringify({ names: Object.keys(files), strict });
  return withFiles({ ...files, 'ca.pem': caPem }, async (cwd) =>
    JSON.parse(await runScript('validate.py', { cwd, input })),
  );
}
