import { createHash } from 'node:crypto';
import { allHashes } from '../../basics/algorithms/algorithms.ts';
import * as der from '../asn1/der.ts';
import { type DerValue, octetsOf, oidOf, required } from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { verifiesWith } from '../certificates/checking/verify-signature.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import { identifies, readSignerInfo, valuesOf } from '../cms/signer-info.ts';
import { isNamedIn } from '../cms/signing-certificate.ts';
import { badToken } from './bad-token.ts';

/** The certificate whose key signed `content`. A token lists its certificates in any order. */
export function verifiedSigner(
  signerInfo: DerValue | undefined,
  content: Buffer,
  certificates: CertificateFacts[],
): CertificateFacts {
  const { identifier, hashOid, signedAttributes, algorithm, signature } = readSignerInfo(required(signerInfo).bytes);
  const candidates = certificates.filter((certificate) => identifies(identifier, certificate));
  if (candidates.length === 0) throw badToken("it does not hold its signer's certificate");
  const hash = allHashes.find(({ oid }) => oid === hashOid);
  if (!hash) throw badToken('it is signed with another hash than SHA-256, SHA-384 or SHA-512');

  const unit = candidates.find((certificate) => isNamedIn(signedAttributes, certificate));
  if (!unit) throw badToken("its signing-certificate attribute does not name its signer's certificate");

  // Some services leave the attributes unsorted, and sign them either as they stand or sorted.
  const parts = signedAttributes.map(({ bytes }) => bytes);
  const forms = [der.tlv(der.TAG.set, ...parts), der.set(...parts)];
  const isSound =
    oidOf(valuesOf(signedAttributes, oids.contentType)[0]) === oids.timestampInfo &&
    octetsOf(valuesOf(signedAttributes, oids.messageDigest)[0]).equals(
      createHash(hash.name).update(content).digest(),
    ) &&
    forms.some((form) => verifiesWith(unit, algorithm, form, signature, hash));
  if (!isSound) throw badToken('its signature does not verify');
  return unit;
}
