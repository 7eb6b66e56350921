import * as der from '../asn1/der.ts';

export const GRANTED = 0;
export const GRANTED_WITH_CHANGES = 1;
const REJECTED = 2;

/** The bits of PKIFailureInfo, in RFC 3161, section 2.4.2. */
const failureBits = {
  badAlg: 0,
  badRequest: 2,
  badDataFormat: 5,
  timeNotAvailable: 14,
  unacceptedPolicy: 15,
  unacceptedExtension: 16,
  addInfoNotAvailable: 17,
  systemFailure: 25,
};

export type Failure = keyof typeof failureBits;

export function failureNameOf(bits: Uint8Array): Failure | undefined {
  const isSet = (bit: number) => (bits[bit >> 3] ?? 0) & (0x80 >> (bit % 8));
  return (Object.keys(failureBits) as Failure[]).find((name) => isSet(failureBits[name]));
}

export function grantingReply(token: Uint8Array): Buffer {
  return der.sequence(der.sequence(der.integer(GRANTED)), token);
}

export function rejectingReply(failure: Failure): Buffer {
  const bit = failureBits[failure];
  const unusedBits = 7 - (bit % 8);
  const bits = der.tlv(der.TAG.bits, Uint8Array.of(unusedBits), Buffer.alloc(bit >> 3), Uint8Array.of(1 << unusedBits));
  return der.sequence(der.sequence(der.integer(REJECTED), bits));
}
