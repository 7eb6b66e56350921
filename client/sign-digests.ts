import { pssParameters } from '../lib/basics/algorithms/der-forms.ts';
import { toBase64 } from '../lib/basics/encoding.ts';
import * as der from '../lib/formats/asn1/der.ts';
import type { Signer } from './algorithm.ts';
import { badAnswer } from './api/errors.ts';
import { textsOf } from './api/http.ts';
import type { HashOptions } from './api/types.ts';
import { approve, hashMembers } from './approve.ts';
import type { Service } from './service.ts';

const plainLengths: Record<string, number> = { prime256v1: 64, secp384r1: 96, secp521r1: 132 };

/**
 * One approval for all the digests, and then one request for their signatures, since not every service lets a SAD be
 * spent in parts. The caller verifies them.
 */
export async function signDigests(service: Service, signer: Signer, digests: Uint8Array[], options: HashOptions) {
  const { credential, algorithm, signAlgo } = signer;
  const hashes = digests.map(toBase64);
  const total = hashes.length;
  options.onProgress?.({ stage: 'approve', done: 0, total });
  const SAD = await approve(service, signer, hashes, options);

  options.onProgress?.({ stage: 'sign', done: 0, total });
  const answer = await service.call('signatures/signHash', {
    credentialID: credential.credentialID,
    SAD,
    ...hashMembers(service, signer, hashes),
    signAlgo,
    signAlgoParams: algorithm.scheme === 'pss' ? pssParameters(algorithm.hash) : undefined,
  });
  const signatures = textsOf(answer.signatures).map((text) => inDer(signer, Buffer.from(text, 'base64')));
  if (signatures.length !== total)
    throw badAnswer(`The service gave ${signatures.length} signatures for ${total} hashes.`);
  options.onProgress?.({ stage: 'sign', done: total, total });
  return signatures;
}

/** The CSC API leaves the form of an ECDSA signature open, and some services put its two numbers side by side. */
function inDer({ publicKey }: Signer, signature: Buffer): Buffer {
  const { length } = signature;
  if (length !== plainLengths[publicKey.asymmetricKeyDetails?.namedCurve ?? '']) return signature;
  const halves = [signature.subarray(0, length / 2), signature.subarray(length / 2)];
  return der.sequence(...halves.map((half) => der.integer(BigInt(`0x${half.toString('hex')}`))));
}
