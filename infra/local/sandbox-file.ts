import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import type { KeySpecName } from '../../lib/basics/algorithms/algorithms.ts';
import { SandboxError } from './process/listen.ts';

/** The accounts that the first start in a directory makes. */
export interface Seed {
  admin: { clientId: string; clientSecret: string };
  app: { clientId: string; clientSecret: string; redirectUri: string };
  user: { userID: string; password: string };
  credentials: { credentialID: string; authMode: 'explicit' | 'oauth2code'; keySpec: KeySpecName; pin: string }[];
  caCertificate: string;
}

/** `sandbox.json`. It is written when the sandbox is ready, so a script can wait for it. */
export interface SandboxFile extends Seed {
  baseUrl: string;
  kmsEndpoint: string;
  dynamodbEndpoint: string;
}

export const SANDBOX_FILE = 'sandbox.json';

export function readJsonFile<Content>(path: string): Content | undefined {
  if (!existsSync(path)) return undefined;
  try {
    return JSON.parse(readFileSync(path, 'utf8')) as Content;
  } catch {
    throw new SandboxError(`${path} is not valid JSON. Restore it, or start again with an empty directory.`);
  }
}

/** Appears whole or not at all, and only its owner may read it. */
export function writeJsonFile(path: string, content: object): void {
  writeFileSync(`${path}.new`, `${JSON.stringify(content, null, 2)}\n`, { mode: 0o600 });
  renameSync(`${path}.new`, path);
}
