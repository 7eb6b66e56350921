import { createHash, createPublicKey, type KeyObject, verify } from 'node:crypto';
import { AlgorithmIdentifier } from '@peculiar/asn1-x509';
import { defaultAlgorithm, type KeySpecName, signatureOid } from '../../../basics/algorithms/algorithms.ts';
import { Refusal } from '../../../basics/errors.ts';
import type { SubjectKey } from '../reading/types.ts';

/** A key that signs requests and certificates, with `defaultAlgorithm(keySpec)`. */
export interface Signer {
  keySpec: KeySpecName;
  publicKey: Uint8Array;
  sign(data: Uint8Array): Promise<Uint8Array>;
}

export function signerOf(key: SubjectKey): Signer {
  const { hash } = defaultAlgorithm(key.keySpec);
  return {
    keySpec: key.keySpec,
    publicKey: key.publicKey,
    sign: (data) => key.signDigest(createHash(hash.name).update(data).digest()),
  };
}

export function algorithmIdentifierOf({ keySpec }: Signer): AlgorithmIdentifier {
  const algorithm = defaultAlgorithm(keySpec);
  // RFC 4055 wants NULL parameters for RSA, and RFC 5758 wants none for ECDSA.
  const parameters = algorithm.scheme === 'pkcs1' ? null : undefined;
  return new AlgorithmIdentifier({ algorithm: signatureOid(algorithm), parameters });
}

/** Checks its own work, because a bad signature would otherwise come to light only at the CA or in a validator. */
export async function checkedSignature(signer: Signer, data: Uint8Array): Promise<Uint8Array> {
  const signature = await signer.sign(data);
  if (!verify(defaultAlgorithm(signer.keySpec).hash.name, data, loadPublicKey(signer.publicKey), signature)) {
    throw new Refusal('internal', "The key's signature does not verify against its public key.");
  }
  return signature;
}

export function loadPublicKey(spki: Uint8Array): KeyObject {
  return createPublicKey({ key: Buffer.from(spki), format: 'der', type: 'spki' });
}
