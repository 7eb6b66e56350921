import { fieldsOf, readDer } from '../../asn1/der-reader.ts';
import type { CertificateFacts } from '../reading/certificate-facts.ts';
import { unacceptedMethod } from './verify-signature.ts';

const LEAST_RSA_BITS = 2048;
const STRONG_CURVES = /^(prime256v1|secp384r1|secp521r1|brainpoolP(256|320|384|512)r1)$/;

/** Why its key or its issuer's signature cannot be relied on. Nothing rests on the signature of one that is trusted. */
export function weaknessOf({ publicKey, der }: CertificateFacts, { isTrusted = false } = {}): string | undefined {
  const { modulusLength = 0, publicExponent = 0n, namedCurve = '' } = publicKey?.asymmetricKeyDetails ?? {};
  const type = publicKey?.asymmetricKeyType ?? '';
  const isStrongRsa = type.startsWith('rsa') && modulusLength >= LEAST_RSA_BITS && publicExponent > 1n;
  if (!isStrongRsa && !STRONG_CURVES.test(namedCurve) && type !== 'ed25519' && type !== 'ed448') {
    return `has a key that is too weak or of an unknown kind (${type} ${namedCurve || modulusLength})`;
  }
  if (isTrusted) return undefined;
  const unaccepted = unacceptedMethod(fieldsOf(readDer(der))[1]);
  return unaccepted && `is signed with ${unaccepted}`;
}
