import { createHash } from 'node:crypto';
import { limits } from '../../basics/limits.ts';
import * as der from '../asn1/der.ts';
import {
  bitsOf,
  type DerValue,
  fieldsOf,
  integerOf,
  octetsOf,
  oidOf,
  readDer,
  required,
  taggedField,
  timeOf,
} from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { isIssuedBy } from '../certificates/checking/issuers.ts';
import { hashOfIdentifier, unacceptedMethod, verifiesWith } from '../certificates/checking/verify-signature.ts';
import { type CertificateFacts, factsOf, isValidAt } from '../certificates/reading/certificate-facts.ts';
import { readTaggedExtensions, timeIn, unknownCriticalExtension } from '../certificates/reading/extensions-reader.ts';
import { revocationOf, serialKey, UselessAnswer } from './statement.ts';
import type { Statement } from './types.ts';

const SHA1 = '1.3.14.3.2.26';
const GOOD = der.TAG.context;
const REVOKED = der.TAG.constructedContext + 1;
const refusalNames = [
  undefined,
  'malformedRequest',
  'internalError',
  'tryLater',
  undefined,
  'sigRequired',
  'unauthorized',
];

export interface OcspAnswer extends Statement {
  der: Buffer;
  /** Who signed it, if not the issuer itself. */
  delegate: CertificateFacts | undefined;
}

/**
 * In the form of RFC 5019, which every responder takes. SHA-1 only names the issuer here. There is no nonce, as
 * many responders sign their answers in advance, so freshness is judged by the answer's dates.
 */
export function ocspRequest(certificate: CertificateFacts, issuer: CertificateFacts): Buffer {
  const hashes = issuerHashes('sha1', certificate, issuer).map(der.octets);
  const request = der.sequence(der.sequence(der.algorithm(SHA1, der.NULL), ...hashes, certificate.serial));
  return der.sequence(der.sequence(der.sequence(request)));
}

/** Reads an answer that `issuer` or its delegate has signed, or throws `UselessAnswer` or `MalformedDer`. */
export function readOcspResponse(
  file: Buffer,
  certificate: CertificateFacts,
  issuer: CertificateFacts,
  { isStored = false, known = [] }: { isStored?: boolean; known?: CertificateFacts[] } = {},
): OcspAnswer {
  const whole = readDer(file);
  const basic = basicResponseIn(whole);
  const fields = fieldsOf(basic[0]);
  const [, producedAt, answers, extensions] = taggedField(fields, 0) ? fields.slice(1) : fields;
  const about = fieldsOf(answers)
    .map(fieldsOf)
    .filter(([id]) => isAbout(id, certificate, issuer));
  const single = about.find(([, status]) => status?.tag === REVOKED) ?? about[0];
  if (!single) throw new UselessAnswer('answered for another certificate');
  // An answer that a document has kept for years outlives its responder's certificate.
  const signer = signerOf(basic, issuer, known, isStored ? timeOf(producedAt) : new Date());

  const [, status, thisUpdate, ...optional] = single;
  for (const field of [extensions, taggedField(optional, 1)]) {
    const unknown = unknownCriticalExtension(readTaggedExtensions(field));
    if (unknown) throw new UselessAnswer(`answered with the unknown critical extension ${unknown}`);
  }
  if (status?.tag !== GOOD && status?.tag !== REVOKED) throw new UselessAnswer('does not know the certificate');
  const [revokedAt, reason] = status.tag === REVOKED ? fieldsOf(status) : [];
  const nextUpdate = taggedField(optional, 0);
  return {
    der: whole.bytes,
    delegate: signer === issuer ? undefined : signer,
    thisUpdate: timeOf(thisUpdate),
    nextUpdate: nextUpdate && timeOf(fieldsOf(nextUpdate)[0]),
    keepsExpiredSince: timeIn(readTaggedExtensions(taggedField(optional, 1)), oids.archiveCutoff),
    revocation: status.tag === REVOKED ? revocationOf(revokedAt, reason && fieldsOf(reason)[0]) : undefined,
  };
}

/** CMS may keep just the BasicOCSPResponse. */
export function wholeResponse(stored: Buffer): Buffer {
  if (readDer(stored).content[0] === der.TAG.enumerated) return stored;
  const successful = der.retag(der.TAG.enumerated, der.integer(0));
  return der.sequence(successful, der.tagged(0, der.sequence(der.oid(oids.basicOcspResponse), der.octets(stored))));
}

function basicResponseIn(response: DerValue): DerValue[] {
  const [code, wrapped] = fieldsOf(response);
  const status = Number(integerOf(code));
  if (status !== 0) throw new UselessAnswer(`refused the request (${refusalNames[status] ?? `status ${status}`})`);
  const [type, content] = fieldsOf(fieldsOf(wrapped)[0]);
  if (oidOf(type) !== oids.basicOcspResponse) throw new UselessAnswer('gave an unknown type of answer');
  return fieldsOf(readDer(octetsOf(content)));
}

/** The issuer, or a responder that the issuer has certified for this (RFC 6960, section 4.2.2.2). */
function signerOf(
  basic: DerValue[],
  issuer: CertificateFacts,
  known: CertificateFacts[],
  time: Date,
): CertificateFacts {
  const [signed, algorithm, signature, enclosed] = basic;
  const unaccepted = unacceptedMethod(algorithm);
  if (unaccepted) throw new UselessAnswer(`signs its answers with ${unaccepted}. Ask the CA for SHA-256, or for a CRL`);
  const isSigner = (one: CertificateFacts) => verifiesWith(one, algorithm, required(signed).bytes, bitsOf(signature));
  const delegates = (enclosed ? fieldsOf(fieldsOf(enclosed)[0]) : [])
    .slice(0, limits.chainLength)
    .map(({ bytes }) => factsOf(bytes))
    .concat(known)
    .filter((one) => one.purposes.includes(oids.ocspSigning) && isIssuedBy(one, issuer));
  const signer = [issuer, ...delegates.filter((one) => isValidAt(one, time))].find(isSigner);
  if (signer) return signer;
  if (delegates.some(isSigner))
    throw new UselessAnswer('signed with a certificate that has expired, or is not valid yet');
  throw new UselessAnswer("gave an answer that neither the certificate's issuer nor its responder signed");
}

function isAbout(id: DerValue | undefined, certificate: CertificateFacts, issuer: CertificateFacts): boolean {
  const [algorithm, nameHash, keyHash, serial] = fieldsOf(id);
  const hash = oidOf(fieldsOf(algorithm)[0]) === SHA1 ? 'sha1' : hashOfIdentifier(algorithm)?.name;
  if (!hash || serialKey(required(serial)) !== serialKey(readDer(certificate.serial))) return false;
  const [name, key] = issuerHashes(hash, certificate, issuer);
  return name.equals(octetsOf(nameHash)) && key.equals(octetsOf(keyHash));
}

function issuerHashes(hash: string, certificate: CertificateFacts, issuer: CertificateFacts): [Buffer, Buffer] {
  return [createHash(hash).update(certificate.issuer).digest(), createHash(hash).update(issuer.keyBits).digest()];
}
