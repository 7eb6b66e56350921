import { type SignatureAlgorithm, signatureOid } from '../../basics/algorithms/algorithms.ts';
import { pssParameters } from '../../basics/algorithms/der-forms.ts';
import * as der from '../asn1/der.ts';
import { type DerValue, fieldsOf, oidOf, readDer, required, taggedField } from '../asn1/der-reader.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import { taggedSet } from './signed-data.ts';

/** The fields of a SignerInfo up to its signature, one after the other. */
export function signerFields(
  signer: CertificateFacts,
  algorithm: SignatureAlgorithm,
  attributes: Buffer,
  signature: Buffer,
) {
  const { scheme, hash } = algorithm;
  const parameters = { pkcs1: der.NULL, pss: Buffer.from(pssParameters(hash), 'base64'), ecdsa: undefined }[scheme];
  return Buffer.concat([
    der.integer(1),
    der.sequence(signer.issuer, signer.serial),
    der.algorithm(hash.oid),
    der.retag(der.TAG.constructedContext, attributes),
    der.algorithm(signatureOid(algorithm), parameters),
    der.octets(signature),
  ]);
}

export function writeSignerInfo(fields: Buffer, unsignedAttributes: Buffer[]): Buffer {
  return der.sequence(fields, taggedSet(1, unsignedAttributes));
}

export interface Attribute {
  oid: string;
  values: DerValue[];
  bytes: Buffer;
}

export interface SignerInfo {
  /** As `signerFields` gives them. */
  fields: Buffer;
  /** The certificate's issuer and serial number, or its key identifier. */
  identifier: DerValue;
  hashOid: string;
  /** The signed attributes as the SET that was signed (RFC 5652, section 5.4). */
  signedBytes: Buffer | undefined;
  signedAttributes: Attribute[];
  algorithm: DerValue;
  signature: Buffer;
  unsignedAttributes: Attribute[];
}

export function readSignerInfo(bytes: Buffer): SignerInfo {
  const all = fieldsOf(readDer(bytes));
  const [, identifier, hash, ...rest] = all;
  const [signed, unsigned] = [taggedField(rest, 0), taggedField(rest, 1)];
  const [algorithm, signature] = rest.slice(signed ? 1 : 0);
  return {
    fields: Buffer.concat(all.filter((field) => field !== unsigned).map((field) => field.bytes)),
    identifier: required(identifier),
    hashOid: oidOf(fieldsOf(hash)[0]),
    signedBytes: signed && der.retag(der.TAG.set, signed.bytes),
    signedAttributes: attributesIn(signed),
    algorithm: required(algorithm, der.TAG.sequence),
    signature: required(signature, der.TAG.octets).content,
    unsignedAttributes: attributesIn(unsigned),
  };
}

function attributesIn(set: DerValue | undefined): Attribute[] {
  return (set ? fieldsOf(set) : []).map((attribute) => {
    const [type, values] = fieldsOf(attribute);
    return { oid: oidOf(type), values: fieldsOf(values), bytes: attribute.bytes };
  });
}

export function valuesOf(attributes: Attribute[], oid: string): DerValue[] {
  return attributes.flatMap((attribute) => (attribute.oid === oid ? attribute.values : []));
}

/** Whether a SignerInfo's identifier names this certificate. */
export function identifies(id: DerValue, certificate: CertificateFacts): boolean {
  if (id.tag === der.TAG.context) return certificate.keyId?.equals(id.content) ?? false;
  const [issuer, serial] = fieldsOf(id);
  return required(issuer).bytes.equals(certificate.issuer) && required(serial).bytes.equals(certificate.serial);
}
