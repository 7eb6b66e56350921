import { createHash, createPublicKey, type KeyObject, verify } from 'node:crypto';
import { defaultAlgorithm, type KeySpecName, signatureOid } from '../../../basics/algorithms/algorithms.ts';
import { Refusal } from '../../../basics/errors.ts';
import * as der from '../../asn1/der.ts';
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

export function encodeAlgorithm({ keySpec }: Signer): Buffer {
  const algorithm = defaultAlgorithm(keySpec);
  // RFC 4055 wants NULL parameters for RSA, and RFC 5758 wants none for ECDSA.
  return der.algorithm(signatureOid(algorithm), algorithm.scheme === 'pkcs1' ? der.NULL : undefined);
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
