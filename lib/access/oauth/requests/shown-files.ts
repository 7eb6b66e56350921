import { createSecretKey } from 'node:crypto';
import type { Context } from '../../../aws/runtime/context.ts';
import { decryptParts, encryptInParts } from '../../../aws/secrets/parts.ts';
import { keysOf, ttlAfter } from '../../../aws/store/items.ts';
import { readSnapshot } from '../../../aws/store/read.ts';
import { insert, update } from '../../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId, sha256 } from '../../../basics/encoding.ts';
import { Refusal } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import type { Client } from '../../../records/items/client.ts';

const PLACE = 'document';
const PERIOD_SECONDS = 600;

/** Where the files of one request are. Its answer removes this, and without the salt nothing opens them. */
export interface KeptFiles {
  salt: string;
  parts: number;
}

const partKeys = keysOf<{ bytes: Uint8Array; expiresAt: number }>('grants', 'request');
const partKey = (requestId: string, part: number) => partKeys(`${requestId}#${part}`);
const allowanceKey = keysOf<{ bytes: number }>('grants', 'guard');

/** It comes from the request URI and travels in the browser's tickets. So no table holds it, nor gives the service key. */
export function fileSecretOf(handle: string): string {
  return fingerprint(`kms-csc document secret ${handle}`);
}

const keyFrom = (secret: string, salt: string) => createSecretKey(sha256(`${secret} ${salt}`));

/** Stores the files one after the other, as one value. */
export async function keepFiles(
  context: Context,
  handle: string,
  files: Buffer[],
  expiresAt: number,
): Promise<KeptFiles> {
  const salt = randomId();
  const parts = encryptInParts(keyFrom(fileSecretOf(handle), salt), PLACE, Buffer.concat(files));
  await Promise.all(
    parts.map((bytes, part) => insert(context, partKey(fingerprint(handle), part), { bytes, expiresAt })),
  );
  return { salt, parts: parts.length };
}

export async function readFiles(context: Context, requestId: string, { salt, parts }: KeptFiles, secret: string) {
  const keys = Array.from({ length: parts }, (_, part) => partKey(requestId, part));
  const found = await readSnapshot(context, keys);
  return decryptParts(
    keyFrom(secret, salt),
    PLACE,
    keys.flatMap((key) => found.get(key)?.bytes ?? []),
  );
}

/** Bounds what one client can make the service store. A write that the SDK repeats counts twice, which is the safe side. */
export async function countFiles(context: Context, client: Client, files: Buffer[]): Promise<void> {
  const now = epochSeconds();
  const endsAt = now - (now % PERIOD_SECONDS) + PERIOD_SECONDS;
  const bytes = files.reduce((sum, { length }) => sum + length, 0);
  const hadRoom = await update(context, allowanceKey(`documents ${client.epoch} ${endsAt}`), {
    set: ['#ttl = :ttl'],
    add: ['#bytes :bytes'],
    condition: 'attribute_not_exists(#bytes) OR #bytes <= :most',
    values: { bytes, most: limits.shownBytesPerPeriod - bytes, ttl: ttlAfter(endsAt) },
  });
  if (hadRoom) return;
  const retryAfterSeconds = endsAt - now;
  const rule = `A client may push ${limits.shownBytesPerPeriod} bytes of documents in ${PERIOD_SECONDS} s`;
  throw new Refusal('too_many_documents', `${rule}. Try again in ${retryAfterSeconds} s`, { retryAfterSeconds });
}
