import type { SigningKey } from '../../aws/keys/sign.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { type Credential, certificateState } from './credential.ts';

/** Whether its key on demand has had its time, and only waits to be released. */
export function hasLapsed({ onDemand, revoked }: Credential): boolean {
  return onDemand?.keyUntil !== undefined && (revoked !== undefined || epochSeconds() > onDemand.keyUntil);
}

export function isIdle(credential: Credential): boolean {
  return credential.keyArn === undefined || hasLapsed(credential);
}

/** With a key on demand, a certificate that has expired is shown no more, since the next use brings a new one. */
export function currentChain({ onDemand, revoked, chain }: Credential): Credential['chain'] {
  return onDemand && !revoked && chain && certificateState(chain) === 'expired' ? undefined : chain;
}

export function hasValidCertificate({ chain }: Credential): boolean {
  return chain !== undefined && certificateState(chain) === 'valid';
}

/** Whether it needs a key, or a certificate with at least half of its time left, before one can be handed out. */
export function needsWaking(credential: Credential): boolean {
  const { onDemand, issuance } = credential;
  return (
    onDemand !== undefined && (!hasValidCertificate(credential) || (issuance?.latest?.renewAt ?? 0) <= epochSeconds())
  );
}

/** What an approval is bound to beside the credential, whose key is otherwise always the same. */
export function keyOnDemandOf({ onDemand, keyArn }: Credential): string | undefined {
  return onDemand && keyArn;
}

/** The one way to a key that is to sign. */
export function keyOf(credential: Credential): SigningKey & { publicKey: Uint8Array } {
  const { keyArn, keySpec, publicKey, createdAt, onDemand } = credential;
  if (!keyArn || !publicKey || hasLapsed(credential)) {
    throw new Refusal('key_unusable', "The credential's key on demand has had its time");
  }
  return { keyArn, keySpec, publicKey, createdAt: onDemand?.keySince ?? createdAt };
}
