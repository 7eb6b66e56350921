import { hashOfLength } from '../lib/basics/algorithms/algorithms.ts';
import { toBase64 } from '../lib/basics/encoding.ts';
import { badAnswer, badInput } from './api/errors.ts';
import type { Bytes, Credential, HashOptions } from './api/types.ts';
import { approve } from './approve.ts';
import type { Service } from './service.ts';
import { requestSignatures } from './sign-digests.ts';
import { signerFor } from './signer/algorithm.ts';
import { verifiesDigest } from './signer/verify-digest.ts';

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
  const hashes = digests.map(toBase64);
  options.onProgress?.({ stage: 'approve', done: 0, total: hashes.length });
  const SAD = await approve(service, signer, hashes, options);
  const signatures = await requestSignatures(service, signer, hashes, SAD, options);
  const bad = signatures.findIndex(
    (signature, place) => !verifiesDigest(signer, digests[place] as Uint8Array, signature),
  );
  if (bad >= 0) throw badAnswer(`The signature of hash ${bad + 1} does not verify against the certificate.`);
  return signatures as Bytes[];
}
