import * as der from '../lib/formats/asn1/der.ts';
import { badAnswer } from './api/errors.ts';
import { textsOf } from './api/http.ts';
import type { SigningOptions } from './api/types.ts';
import { hashMembers } from './approve.ts';
import type { Service } from './service.ts';
import { algorithmMembers, type Signer } from './signer/algorithm.ts';

const plainLengths: Record<string, number> = { prime256v1: 64, secp384r1: 96, secp521r1: 132 };

/** One request for all, since not every service lets a SAD be spent in parts. The caller verifies the signatures. */
export async function requestSignatures(
  service: Service,
  signer: Signer,
  hashes: string[],
  SAD: string,
  options: SigningOptions,
) {
  const total = hashes.length;
  options.onProgress?.({ stage: 'sign', done: 0, total });
  const answer = await service.call('signatures/signHash', {
    credentialID: signer.credential.credentialID,
    SAD,
    ...hashMembers(service, signer, hashes),
    ...algorithmMembers(signer),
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
