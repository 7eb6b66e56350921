import { createHash, randomBytes } from 'node:crypto';
import { defaultAlgorithm } from '../../basics/algorithms/algorithms.ts';
import { Refusal } from '../../basics/errors.ts';
import * as der from '../asn1/der.ts';
import { fieldsOf, integerOf, MalformedDer, octetsOf, oidOf, readDer, taggedField } from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { hashOfIdentifier } from '../certificates/checking/verify-signature.ts';
import { type CertificateFacts, factsOf, isValidAt } from '../certificates/reading/certificate-facts.ts';
import type { SubjectKey } from '../certificates/reading/types.ts';
import { bindingAttributes } from '../cms/attributes.ts';
import { encapsulate, writeSignedData } from '../cms/signed-data.ts';
import { signerFields, writeSignerInfo } from '../cms/signer-info.ts';
import { type Failure, grantingReply, rejectingReply } from './status.ts';

/** A token must name a policy. This one is `anyPolicy`, since the unit claims to follow no published one. */
const POLICY = oids.anyPolicy;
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
  const attributes = der.set(...bindingAttributes(own, oids.timestampInfo, digestOf(info)));
  const signature = Buffer.from(await key.signDigest(digestOf(attributes)));
  return writeSignedData({
    // Content that is not plain data calls for version 3 (RFC 5652, section 5.1).
    version: 3,
    digestAlgorithms: [der.algorithm(algorithm.hash.oid)],
    encapsulated: encapsulate(oids.timestampInfo, info),
    certificates: certificates.map((certificate) => Buffer.from(certificate)),
    revocations: [],
    signerInfos: [writeSignerInfo(signerFields(own, algorithm, attributes, signature), [])],
  });
}
