import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { KmsFault } from './fault.ts';
import { specNames } from './key-specs.ts';

export const ACCOUNT_ID = '000000000000';
const ARN_PREFIX = `arn:aws:kms:us-east-1:${ACCOUNT_ID}:key/`;

export const keyUsage = z.enum(['SIGN_VERIFY', 'ENCRYPT_DECRYPT', 'GENERATE_VERIFY_MAC']);

const storedKey = z.object({
  version: z.literal(1),
  id: z.uuid(),
  spec: z.enum(specNames),
  usage: keyUsage,
  state: z.enum(['Enabled', 'Disabled', 'PendingDeletion']),
  description: z.string(),
  tags: z.array(z.object({ TagKey: z.string(), TagValue: z.string() })),
  /** Times are in epoch seconds, as on the wire. */
  createdAt: z.number(),
  deletesAt: z.number().optional(),
  material: z.base64(),
});
export type StoredKey = z.infer<typeof storedKey>;

export function arnOf({ id }: StoredKey): string {
  return ARN_PREFIX + id;
}

function isDeleted({ deletesAt }: StoredKey): boolean {
  return deletesAt !== undefined && deletesAt * 1000 <= Date.now();
}

function readKey(path: string): StoredKey {
  try {
    return storedKey.parse(JSON.parse(readFileSync(path, 'utf8')));
  } catch (cause) {
    throw new Error(`The key file ${path} cannot be read. Restore it, or remove it to give that key up.`, { cause });
  }
}

/** One file per key. It is synchronous, so that two changes to a key cannot interleave. */
export class KeyStore {
  readonly #directory: string;
  readonly #keys = new Map<string, StoredKey>();

  constructor(directory: string) {
    this.#directory = directory;
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    for (const name of readdirSync(directory).filter((name) => /^[0-9a-f-]{36}\.json$/.test(name))) {
      const path = join(directory, name);
      const key = readKey(path);
      if (isDeleted(key)) rmSync(path);
      else this.#keys.set(key.id, key);
    }
  }

  get(idOrArn: string): StoredKey {
    const key = this.#keys.get(idOrArn.startsWith(ARN_PREFIX) ? idOrArn.slice(ARN_PREFIX.length) : idOrArn);
    if (!key || isDeleted(key)) throw new KmsFault('NotFoundException', `Key '${idOrArn}' does not exist`);
    return key;
  }

  list(): StoredKey[] {
    return [...this.#keys.values()].filter((key) => !isDeleted(key)).sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  put(key: StoredKey): void {
    const path = join(this.#directory, `${key.id}.json`);
    writeFileSync(`${path}.partial`, JSON.stringify(key), { mode: 0o600, flush: true });
    renameSync(`${path}.partial`, path);
    this.#keys.set(key.id, key);
  }
}
