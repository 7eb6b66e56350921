import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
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
}

const requirements = ['pyhanko==0.38.0', 'pyhanko-certvalidator==0.33.0', 'aiohttp==3.14.5', 'cryptography==51.0.1'];

async function runScript(name: string, options: RunOptions): Promise<string> {
  const { python } = await pythonEnvironment('pyhanko', requirements);
  return run(python, [fileURLToPath(new URL(`pyhanko/${name}`, import.meta.url))], options);
}

/** When the service refuses, the error has the `path`, `status` and `body` of its answer. */
export function signWithPyHanko({ pdf, ...settings }: PyHankoRequest): Promise<Uint8Array> {
  return withFiles({ 'document.pdf': pdf }, async (cwd) => {
    const refusal = await runScript('sign.py', { cwd, input: JSON.stringify(settings) });
    if (refusal) throw Object.assign(new Error(`The service refused pyHanko: ${refusal}`), JSON.parse(refusal));
    return readFile(join(cwd, 'signed.pdf'));
  });
}

export function validateWithPyHanko(pdf: Uint8Array, caPem: string): Promise<PyHankoVerdict[]> {
  const files = { 'document.pdf': pdf, 'ca.pem': caPem };
  return withFiles(files, async (cwd) => JSON.parse(await runScript('validate.py', { cwd })));
}
