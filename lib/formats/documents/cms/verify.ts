import { allHashes, type HashAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { TAG } from '../../asn1/der.ts';
import { octetsOf } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { verifiesWith } from '../../certificates/checking/verify-signature.ts';
import { type CertificateFacts, factsOf } from '../../certificates/reading/certificate-facts.ts';
import type { SignedData } from '../../cms/signed-data.ts';
import { identifies, readSignerInfo, valuesOf } from '../../cms/signer-info.ts';
import { unfitDocument } from '../model/refusals.ts';

export interface CmsSigner {
  certificate: CertificateFacts;
  hash: HashAlgorithm;
  /** The signed attributes. */
  signedBytes: Buffer;
  signature: Buffer;
  /** The hash of the content, as the signed attributes state it. */
  contentDigest: Buffer;
  /** The certificate's key signed those attributes. Whether the certificate is trusted is not judged. */
  verifies: boolean;
  /** The tokens of its signature time stamps, unchecked. */
  timestamps: Buffer[];
}

/** The other members of the set, attribute certificates, carry context tags. */
export function certificatesOf({ certificates }: SignedData): CertificateFacts[] {
  return certificates.filter(([tag]) => tag === TAG.sequence).map(factsOf);
}

export function signersOf(data: SignedData): CmsSigner[] {
  const certificates = certificatesOf(data);
  return data.signerInfos.map(readSignerInfo).map((info) => {
    const { signedBytes, algorithm, signature } = info;
    const hash = allHashes.find(({ oid }) => oid === info.hashOid);
    if (!hash) throw unfitDocument(`its hash algorithm ${info.hashOid} is not supported`);
    const [stated] = valuesOf(info.signedAttributes, oids.messageDigest);
    if (!signedBytes || !stated) throw unfitDocument('it has no signed message digest');
    const certificate = certificates.find((each) => identifies(info.identifier, each));
    if (!certificate) throw unfitDocument("it does not hold the signer's certificate");
    return {
      certificate,
      hash,
      signedBytes,
      signature,
      contentDigest: octetsOf(stated),
      verifies: verifiesWith(certificate, algorithm, signedBytes, signature, hash),
      timestamps: valuesOf(info.unsignedAttributes, oids.signatureTimestamp).map(({ bytes }) => bytes),
    };
  });
}
