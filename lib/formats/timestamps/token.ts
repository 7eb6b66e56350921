import type { HashAlgorithm } from '../../basics/algorithms/algorithms.ts';
import { limits } from '../../basics/limits.ts';
import { TAG } from '../asn1/der.ts';
import {
  type DerValue,
  fieldsOf,
  integerOf,
  octetsOf,
  oidOf,
  readDer,
  readOr,
  taggedField,
  timeOf,
} from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { allowsUsage, type CertificateFacts, factsOf, isValidAt } from '../certificates/reading/certificate-facts.ts';
import { readExtensions, unknownCriticalExtension } from '../certificates/reading/extensions-reader.ts';
import { badToken } from './bad-token.ts';
import { verifiedSigner } from './token-signer.ts';

/** What is to be stamped. */
export interface Imprint {
  digest: Uint8Array;
  hash: HashAlgorithm;
  nonce?: bigint;
  /** The OID of the policy to ask for. */
  policy?: string | undefined;
}

export interface Timestamp {
  /** The RFC 3161 token, byte for byte as the service sent it. */
  token: Buffer;
  time: Date;
  /** The unit's own first, then the token's others, then those that the service is known to need. */
  certificates: Buffer[];
}

export interface TokenContents extends Timestamp {
  digest: Buffer;
  hashOid: string;
  policy: string;
  nonce: bigint | undefined;
}

/** Refuses a token that is not a sound answer to this very request. */
export function checkToken(token: Uint8Array, asked: Imprint): Timestamp {
  const { digest, hashOid, nonce, policy, ...timestamp } = readToken(token);
  if (hashOid !== asked.hash.oid || !digest.equals(asked.digest)) throw badToken('it is for another hash');
  if (asked.nonce !== undefined && nonce !== asked.nonce) throw badToken("it does not carry the request's nonce");
  if (asked.policy && policy !== asked.policy) throw badToken(`it is under the policy ${policy}, not ${asked.policy}`);
  return timestamp;
}

/** Verifies the token with a certificate that it carries, or a `known` one. Whether that is trusted is left open. */
export function readToken(token: Uint8Array, known: CertificateFacts[] = []): TokenContents {
  return readOr(
    () => readSignedData(readDer(token), known),
    (cause) => badToken('it is not an RFC 3161 token', cause),
  );
}

function readSignedData(token: DerValue, known: CertificateFacts[]): TokenContents {
  const [type, wrapped] = fieldsOf(token);
  const fields = fieldsOf(fieldsOf(wrapped)[0]);
  const [contentType, content] = fieldsOf(fields[2]);
  if (oidOf(type) !== oids.signedData || oidOf(contentType) !== oids.timestampInfo)
    throw badToken('it is another kind of signature');
  const info = octetsOf(fieldsOf(content)[0]);
  const certificates = certificatesIn(taggedField(fields, 0));
  const [signer, ...further] = fieldsOf(fields.at(-1));
  if (further.length > 0) throw badToken('it has more than one signer');
  const unit = verifiedSigner(signer, info, [...certificates, ...known]);
  const stated = readInfo(info);
  checkUnit(unit, stated.time);
  const others = certificates.filter((certificate) => certificate !== unit);
  return { ...stated, token: token.bytes, certificates: [unit, ...others].map(({ der }) => der) };
}

function certificatesIn(set: DerValue | undefined): CertificateFacts[] {
  // The other members of the set, attribute certificates, carry context tags.
  const members = (set ? fieldsOf(set) : []).filter(({ tag }) => tag === TAG.sequence);
  if (members.length > limits.certificatesInFile) throw badToken('it holds too many certificates');
  return members.map(({ bytes }) => factsOf(bytes));
}

function readInfo(info: Buffer): Omit<TokenContents, 'token' | 'certificates'> {
  const [version, policy, imprint, , time, ...optional] = fieldsOf(readDer(info));
  if (integerOf(version) !== 1n) throw badToken('its version is not 1');
  const unknown = unknownCriticalExtension(readExtensions(taggedField(optional, 1)));
  if (unknown) throw badToken(`it has the unknown critical extension ${unknown}`);
  const [algorithm, digest] = fieldsOf(imprint);
  // Compared as a number, because services add and drop leading zeros.
  const nonce = optional.find(({ tag }) => tag === TAG.integer);
  return {
    hashOid: oidOf(fieldsOf(algorithm)[0]),
    policy: oidOf(policy),
    digest: octetsOf(digest),
    time: timeOf(time),
    nonce: nonce && integerOf(nonce),
  };
}

/** RFC 3161, section 2.3. */
function checkUnit(unit: CertificateFacts, time: Date): void {
  if (unit.purposes.join() !== oids.timeStamping || !unit.extensions.get(oids.extendedKeyUsage)?.critical) {
    throw badToken("its certificate's extended key usage must be critical, and hold timeStamping alone");
  }
  if (!allowsUsage(unit, 'digitalSignature') && !allowsUsage(unit, 'nonRepudiation')) {
    throw badToken("its certificate's key usage does not allow signing");
  }
  if (!isValidAt(unit, time)) throw badToken('its certificate is not valid at the time that it states');
}
