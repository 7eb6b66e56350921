import { hashOfLength } from '../lib/basics/algorithms/algorithms.ts';
import { signerFor } from './algorithm.ts';
import { badAnswer, badInput } from './api/errors.ts';
import type { Bytes, Credential, HashOptions } from './api/types.ts';
import type { Service } from './service.ts';
import { signDigests } from './sign-digests.ts';
import { verifiesDigest } from './verify-digest.ts';

export async function signHashes(
  service: Service,
  credential: Credential,
  digests: Uint8Array[],
  options: HashOptions,
) {
  const hash = hashOfLength(digests[0]?.length ?? 0);
  if (!hash || !digests.every((digest) => digest instanceof Uint8Array && digest.length === hash.bytes)) {
    throw badInput('The hashes must be bytes, and all of SHA-256, all of SHA-384 or all of SHA-512.');
  }
  const signer = signerFor(credential, digests.length, { hash: hash.name, pss: options.pss });
  const signatures = await signDigests(service, signer, digests, options);
  const bad = signatures.findIndex(
    (signature, place) => !verifiesDigest(signer, digests[place] as Uint8Array, signature),
  );
  if (bad >= 0) throw badAnswer(`The signature of hash ${bad + 1} does not verify against the certificate.`);
  return signatures as Bytes[];
}
