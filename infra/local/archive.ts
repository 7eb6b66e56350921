import { createPublicKey, randomUUID } from 'node:crypto';
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { link, mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { CreateKeyCommand, ScheduleKeyDeletionCommand } from '@aws-sdk/client-kms';
import { publicKeyOf } from '../../lib/aws/keys/lifecycle.ts';
import { type Context, withContext } from '../../lib/aws/runtime/context.ts';
import type { Service } from '../../lib/aws/runtime/service.ts';
import { keysOf } from '../../lib/aws/store/items.ts';
import { readItem } from '../../lib/aws/store/read.ts';
import { create } from '../../lib/aws/store/write.ts';
import { ARCHIVE_KEY_SPEC } from '../../lib/records/audit/archive/format.ts';
import type { Archive } from '../../lib/records/audit/archive/seal.ts';
import type { ArchiveStore } from '../../lib/records/audit/archive/store.ts';
import { errorCode } from './process/listen.ts';
import { SANDBOX_ID } from './provision.ts';

export const ARCHIVE_FOLDER = 'audit-archive';
export const ARCHIVE_KEY_FILE = 'audit-archive.pem';

const settingsKey = keysOf<{ keyArn: string }>('directory', 'deployment')(`${SANDBOX_ID} audit archive`);

/** A folder takes the place of the bucket. Sandboxes that share endpoints each seal the whole trail, with one key. */
export function openArchive(service: Service, directory: string): Promise<Archive> {
  return withContext(service, 'provision', async (context) => {
    const [folder, keyFile] = [join(directory, ARCHIVE_FOLDER), join(directory, ARCHIVE_KEY_FILE)];
    const keyArn = await ensureKey(context);
    const key = Buffer.from(await publicKeyOf(context, keyArn, true));
    const pem = createPublicKey({ key, format: 'der', type: 'spki' }).export({ format: 'pem', type: 'spki' });
    // Other endpoints have another trail and another key, so the archive of the former ones is set aside.
    if (existsSync(keyFile) && readFileSync(keyFile, 'utf8') !== pem) {
      const suffix = `.${Date.now()}`;
      for (const path of [folder, keyFile].filter(existsSync)) renameSync(path, `${path}${suffix}`);
    }
    writeFileSync(keyFile, pem);
    service.settings.auditArchive = { bucket: folder, keyArn };
    // So that a restart seals all that has happened.
    return { keyArn, open: () => folderStore(folder), settlingSeconds: 0 };
  });
}

async function ensureKey(context: Context): Promise<string> {
  const known = await readItem(context, settingsKey);
  if (known) return known.keyArn;
  const { KeyMetadata } = await context.kms.send(
    new CreateKeyCommand({ KeySpec: ARCHIVE_KEY_SPEC, KeyUsage: 'SIGN_VERIFY', Description: 'Sandbox archive key' }),
  );
  const keyArn = KeyMetadata?.Arn ?? '';
  if (await create(context, settingsKey, { keyArn })) return keyArn;
  await context.kms.send(new ScheduleKeyDeletionCommand({ KeyId: keyArn }));
  return ensureKey(context);
}

export function folderStore(root: string): ArchiveStore {
  function on<Result>(code: string, result: Result) {
    return (error: unknown) => (errorCode(error) === code ? result : Promise.reject(error));
  }
  return {
    list: (folder) => readdir(join(root, folder)).catch(on('ENOENT', [])),
    read: (name) => readFile(join(root, name)).catch(on('ENOENT', undefined)),
    async create(name, content) {
      const [draft, path] = [`${root}.${randomUUID()}.new`, join(root, name)];
      await mkdir(dirname(path), { recursive: true });
      await writeFile(draft, content, { mode: 0o600 });
      // Unlike a rename, a link fails when the name is taken.
      return link(draft, path)
        .then(() => true, on('EEXIST', false))
        .finally(() => rm(draft));
    },
  };
}
