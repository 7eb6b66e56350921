import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import { sameBytes, sha256 } from '../encoding.ts';
import type { Service } from '../service.ts';

const IV_BYTES = 12;
const TAG_BYTES = 16;

/** `<secret version>.<base64url of IV, AES-256-GCM ciphertext and tag>` */
export type Sealed = string;

/** `place` says whose value this is, so that a sealed value copied to another record does not open there. */
export async function seal({ secret, settings }: Service, place: string, value: Uint8Array): Promise<Sealed> {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv('aes-256-gcm', (await secret.keys()).storage, iv).setAAD(Buffer.from(place));
  const bytes = Buffer.concat([iv, cipher.update(value), cipher.final(), cipher.getAuthTag()]);
  return `${settings.secretVersion}.${bytes.toString('base64url')}`;
}

export async function unseal({ secret }: Service, place: string, sealed: Sealed): Promise<Buffer | undefined> {
  const [version, encoded = ''] = sealed.split('.');
  const { storage } = await secret.keys(Number(version));
  const bytes = Buffer.from(encoded, 'base64url');
  try {
    const decipher = createDecipheriv('aes-256-gcm', storage, bytes.subarray(0, IV_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(place)).setAuthTag(bytes.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(IV_BYTES, -TAG_BYTES)), decipher.final()]);
  } catch {
    return undefined;
  }
}

/** For a value from our own tables. If it does not open, that is a fault and must not count as a wrong guess. */
export async function unsealStored(service: Service, place: string, sealed: Sealed): Promise<Buffer> {
  const value = await unseal(service, place, sealed);
  if (!value) throw new Error('A stored secret does not open under the service key');
  return value;
}

/** A digest is sealed rather than the secret: it hides the length, and nothing needs the secret itself. */
export function sealDigest(service: Service, place: string, secret: string): Promise<Sealed> {
  return seal(service, place, sha256(secret));
}

export async function matchesSealedDigest(service: Service, place: string, sealed: Sealed, guess: string) {
  return sameBytes(await unsealStored(service, place, sealed), sha256(guess));
}
