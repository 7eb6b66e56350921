import { allHashes, type HashAlgorithm, type SignatureAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { decodeBase64 } from '../../../basics/encoding.ts';
import { type CertificateFacts, factsOf } from '../../certificates/reading/certificate-facts.ts';
import { unfitDocument } from './refusals.ts';
import { verifies } from './signer.ts';

/** A signature as the reader of its format found it. */
export interface Found {
  certificate: CertificateFacts;
  hash: HashAlgorithm;
  signedBytes: Buffer;
  verifies: boolean;
  /** As the signature states it. */
  contentDigest: Buffer;
  /** What `contentDigest` should be the hash of. Absent if the signature is detached. */
  content?: Buffer | undefined;
  /** The file as it was before it was signed, where that is not `content`. */
  original?: Buffer | undefined;
}

export interface TextSignature {
  /** In base64. */
  certificate: unknown;
  /** Whether this is the algorithm that the signature names. */
  isNamed(algorithm: SignatureAlgorithm): boolean;
  signedBytes: Buffer;
  value: Buffer;
}

const schemes = ['pkcs1', 'pss', 'ecdsa'] as const;
const algorithms = schemes.flatMap((scheme) => allHashes.map((hash) => ({ scheme, hash })));

/** Verifies an XML or a JSON signature. */
export function verifyTextSignature({ certificate: base64, isNamed, signedBytes, value }: TextSignature) {
  const algorithm = algorithms.find(isNamed);
  if (!algorithm) throw unfitDocument('its signature algorithm is not supported');
  const der = typeof base64 === 'string' && decodeBase64(base64.replace(/\s/g, ''));
  if (!der || der.length === 0) throw unfitDocument("it does not hold the signer's certificate");
  const certificate = factsOf(der);
  const { publicKey } = certificate;
  const isSound = !!publicKey && verifies(publicKey, algorithm, signedBytes, value, 'ieee-p1363');
  return { certificate, hash: algorithm.hash, signedBytes, verifies: isSound };
}
