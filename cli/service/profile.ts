import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { writeJsonFile } from '../../infra/local/sandbox-file.ts';
import { fileProblem, readJson } from '../input/files.ts';
import { misuse } from '../terminal/failure.ts';

export interface ClientIdentity {
  clientId: string;
  /** A public client has none. */
  clientSecret?: string;
}

export interface Signer extends ClientIdentity {
  userID?: string;
  credentialID?: string;
}

/** Two clients, so that the one that administers cannot sign, and the one that signs can do so for one user only. */
export interface Profile {
  baseUrl: string;
  admin?: ClientIdentity;
  signer?: Signer;
}

export function profilePath(name = process.env.KMS_CSC_PROFILE || 'default'): string {
  if (!/^\w[\w.-]*$/.test(name)) throw misuse('A profile name has only letters, digits, ".", "_" and "-".');
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'kms-csc', `${name}.json`);
}

export async function readProfile(path: string): Promise<Profile | undefined> {
  if (!existsSync(path)) return undefined;
  const profile: Profile = Object(await readJson(path));
  if (typeof profile.baseUrl !== 'string') throw misuse(`${path} has no baseUrl. Mend it or delete it.`);
  return profile;
}

/** Called before a secret is made, since one that cannot be saved is lost. */
export function checkSavable(path: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    writeFileSync(`${path}.new`, '');
    rmSync(`${path}.new`);
  } catch (error) {
    throw misuse(`Cannot write the profile ${path}: ${fileProblem(error)}. Set XDG_CONFIG_HOME to another folder.`);
  }
}

export function saveProfile(path: string, profile: Profile): void {
  writeJsonFile(path, profile);
}
