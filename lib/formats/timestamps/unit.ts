import { createHash, randomBytes } from 'node:crypto';
import { defaultAlgorithm, signatureOid } from '../../basics/algorithms/algorithms.ts';
import { sha256 } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import * as der from '../asn1/der.ts';
import { fieldsOf, integerOf, MalformedDer, octetsOf, oidOf, readDer, taggedField } from '../asn1/der-reader.ts';
import { hashOfIdentifier } from '../certificates/checking/verify-signature.ts';
import { type CertificateFacts, factsOf, isValidAt } from '../certificates/reading/certificate-facts.ts';
import type { SubjectKey } from '../certificates/reading/types.ts';
import { CONTENT_TYPE, MESSAGE_DIGEST, SIGNED_DATA, SIGNING_CERTIFICATE_V2, TST_INFO } from './oids.ts';
import { type Failure, grantingReply, rejectingReply } from './status.ts';

/** A token must name a policy. This one is `anyPolicy`, since the unit claims to follow no published one. */
const POLICY = '2.5.29.32.0';
const ACCURACY_SECONDS = 1;

export interface TimestampUnit {
  /** DER, the unit's own first. Every token carries them all, asked for or not. */
  certificates: [Uint8Array, ...Uint8Array[]];
  key: Pick<SubjectKey, 'keySpec' | 'signDigest'>;
}

/** All that a token takes from the request, in DER. The time is never among it. */
interface Query {
  imprint: Buffer;
  nonce: Buffer | undefined;
}

/** Answers a TimeStampReq with a TimeStampResp. A bad request is rejected in that reply; a failing key throws. */
export async function answerTimestampQuery(request: Uint8Array, unit: TimestampUnit): Promise<Buffer> {
  const query = readQuery(request);
  if (typeof query === 'string') return rejectingReply(query);
  const certificate = factsOf(unit.certificates[0]);
  const now = new Date();
  if (!isValidAt(certificate, now)) {
    throw new Refusal('unavailable', "The time-stamping unit's certificate is not valid now.");
  }
  const info = der.sequence(
    der.integer(1),
    der.oid(POLICY),
    query.imprint,
    der.integer(BigInt(`0x${randomBytes(16).toString('hex')}`)),
    der.generalizedTime(now),
    der.sequence(der.integer(ACCURACY_SECONDS)),
    query.nonce,
  );
  return grantingReply(await signInfo(info, certificate, unit));
}

function readQuery(request: Uint8Array): Query | Failure {
  try {
    const [version, imprint, ...optional] = fieldsOf(readDer(request));
    const [algorithm, value] = fieldsOf(imprint);
    const [hash, digest] = [hashOfIdentifier(algorithm), octetsOf(value)];
    const [policy, nonce] = [der.TAG.oid, der.TAG.integer].map((type) => optional.find(({ tag }) => tag === type));
    if (integerOf(version) !== 1n) return 'badRequest';
    if (!hash) return 'badAlg';
    if (digest.length !== hash.bytes || (nonce && integerOf(nonce) < 0n)) return 'badDataFormat';
    if (policy && oidOf(policy) !== POLICY) return 'unacceptedPolicy';
    if (taggedField(optional, 0)) return 'unacceptedExtension';
    // Written anew, so that the key signs nothing of the caller's but a digest and a number.
    const parameters = fieldsOf(algorithm).length > 1 ? der.NULL : undefined;
    return {
      imprint: der.sequence(der.algorithm(hash.oid, parameters), der.octets(digest)),
      nonce: nonce && der.integer(integerOf(nonce)),
    };
  } catch (error) {
    if (error instanceof MalformedDer) return 'badDataFormat';
    throw error;
  }
}

async function signInfo(info: Buffer, own: CertificateFacts, { certificates, key }: TimestampUnit): Promise<Buffer> {
  const algorithm = defaultAlgorithm(key.keySpec);
  const digestOf = (data: Buffer) => createHash(algorithm.hash.name).update(data).digest();
  const attribute = (type: string, value: Buffer) => der.sequence(der.oid(type), der.set(value));
  const issuerAndSerial = der.sequence(der.sequence(der.tagged(4, own.issuer)), own.serial);
  const reference = der.sequence(der.octets(sha256(own.der)), issuerAndSerial);
  const attributes = der.set(
    attribute(CONTENT_TYPE, der.oid(TST_INFO)),
    attribute(MESSAGE_DIGEST, der.octets(digestOf(info))),
    attribute(SIGNING_CERTIFICATE_V2, der.sequence(der.sequence(reference))),
  );
  const signerInfo = der.sequence(
    der.integer(1),
    der.sequence(own.issuer, own.serial),
    der.algorithm(algorithm.hash.oid),
    der.retag(der.TAG.constructedContext, attributes),
    der.algorithm(signatureOid(algorithm), algorithm.scheme === 'pkcs1' ? der.NULL : undefined),
    der.octets(await key.signDigest(digestOf(attributes))),
  );
  const signedData = der.sequence(
    der.integer(3),
    der.set(der.algorithm(algorithm.hash.oid)),
    der.sequence(der.oid(TST_INFO), der.tagged(0, der.octets(info))),
    der.retag(der.TAG.constructedContext, der.set(...certificates)),
    der.set(signerInfo),
  );
  return der.sequence(der.oid(SIGNED_DATA), der.tagged(0, signedData));
}
