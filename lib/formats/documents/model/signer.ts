import { constants, type KeyObject, verify } from 'node:crypto';
import type { SignatureAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { Refusal } from '../../../basics/errors.ts';
import { SHORT_LIVED_SECONDS } from '../../../basics/limits.ts';
import { fieldsOf, readDer } from '../../asn1/der-reader.ts';
import { type CertificateFacts, factsOf } from '../../certificates/reading/certificate-facts.ts';

const curveBytes: Record<string, number> = { prime256v1: 32, secp384r1: 48, secp521r1: 66 };

export interface Signer {
  certificate: CertificateFacts;
  /** DER, leaf first. */
  chain: Buffer[];
  publicKey: KeyObject;
  /** The size of each of ECDSA's two numbers. An RSA key has none. */
  curveBytes: number | undefined;
}

export function signerOf(certificates: Uint8Array[]): Signer {
  const chain = certificates.map((each) => Buffer.from(each));
  if (!chain[0]) throw new Refusal('certificate_missing', 'The credential has no certificate');
  const certificate = factsOf(chain[0]);
  const { publicKey } = certificate.x509;
  const size = curveBytes[publicKey.asymmetricKeyDetails?.namedCurve ?? ''];
  if (!size && publicKey.asymmetricKeyType !== 'rsa') {
    throw new Refusal('algorithm_unsupported', "The certificate's key is neither RSA nor on P-256, P-384 or P-521");
  }
  return { certificate, chain, publicKey, curveBytes: size };
}

export function checkValidAt({ certificate: { notBefore, notAfter } }: Signer, time: Date): void {
  if (time > notAfter) {
    throw new Refusal('certificate_expired', `The signing certificate expired at ${notAfter.toISOString()}`);
  }
  if (time < notBefore) {
    const message = `The signing certificate is not valid before ${notBefore.toISOString()}`;
    throw new Refusal('certificate_not_yet_valid', message);
  }
}

export function warnIfShortLived(
  { certificate: { notBefore, notAfter } }: Signer,
  warn: (sentence: string) => void,
): void {
  if (notAfter.getTime() - notBefore.getTime() > SHORT_LIVED_SECONDS * 1000) return;
  warn(
    `without a time stamp, the signature cannot be validated once its short-lived certificate has expired, at ${notAfter.toISOString()}. Use level B-T or higher`,
  );
}

export function verifies(
  key: KeyObject,
  { scheme, hash }: SignatureAlgorithm,
  signed: Uint8Array,
  signature: Uint8Array,
  dsaEncoding: 'der' | 'ieee-p1363' = 'der',
): boolean {
  const padding = scheme === 'pss' ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: hash.bytes } : {};
  try {
    return verify(hash.name, signed, { key, dsaEncoding, ...padding }, signature);
  } catch {
    return false;
  }
}

/** XML and JSON signatures hold ECDSA's two numbers side by side, each as long as the curve, not in DER. */
export function plainSignature({ curveBytes: size }: Signer, signature: Buffer): Buffer {
  if (!size) return signature;
  const numbers = fieldsOf(readDer(signature)).map(({ content }) => Buffer.concat([Buffer.alloc(size), content]));
  return Buffer.concat(numbers.map((number) => number.subarray(-size)));
}
