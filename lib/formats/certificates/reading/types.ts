import type { KeySpecName } from '../../../basics/algorithms/algorithms.ts';

/** A chain with the facts of its leaf, read once at import so that signing needs no ASN.1 parser. */
export interface CertificateChain {
  /** DER, leaf first, byte for byte as the CA issued them. */
  certificates: Uint8Array[];
  subjectDN: string;
  issuerDN: string;
  /** Decoded and not escaped, for display. */
  commonName?: string;
  /** Upper-case hex. */
  serialNumber: string;
  /** Epoch seconds. */
  notBefore: number;
  /** Epoch seconds. */
  notAfter: number;
}

export interface SubjectKey {
  keySpec: KeySpecName;
  /** SubjectPublicKeyInfo, in DER. */
  publicKey: Uint8Array;
  /** Signs with `defaultAlgorithm(keySpec)` a digest made with its hash. ECDSA comes back in DER. */
  signDigest(digest: Uint8Array): Promise<Uint8Array>;
}
