import { sameBytes, sha256 } from '../../basics/encoding.ts';
import type { Service } from '../runtime/service.ts';
import { decrypt, encrypt } from './cipher.ts';

/** `<secret version>.<ciphertext>` */
export type Sealed = string;

/** `place` says whose value this is, so that a sealed value copied to another record does not open there. */
export async function seal({ secret, settings }: Service, place: string, value: Uint8Array): Promise<Sealed> {
  return `${settings.secretVersion}.${encrypt((await secret.keys()).storage, place, value)}`;
}

export async function unseal({ secret }: Service, place: string, sealed: Sealed): Promise<Buffer | undefined> {
  const [version, encoded = ''] = sealed.split('.');
  return decrypt((await secret.keys(Number(version))).storage, place, encoded);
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
