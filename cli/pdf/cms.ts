import { constants, createHash, type VerifyKeyObjectInput, verify, X509Certificate } from 'node:crypto';
import { Attribute, ContentInfo, id_messageDigest, SignedData, type SignerInfo } from '@peculiar/asn1-cms';
import { RsaSaPssParams } from '@peculiar/asn1-rsa';
import { AsnArray, AsnConvert, AsnType, AsnTypeTypes, OctetString } from '@peculiar/asn1-schema';
import { type Certificate, id_ce_subjectKeyIdentifier, SubjectKeyIdentifier } from '@peculiar/asn1-x509';
import { allHashes, type HashName, RSA_PSS_OID } from '../../lib/algorithms/algorithms.ts';

/** Signed attributes are stored under a context tag, but signed as a SET (RFC 5652, section 5.4). */
class AttributeSet extends AsnArray<Attribute> {}
AsnType({ type: AsnTypeTypes.Set, itemType: Attribute })(AttributeSet);

export interface CmsSignature {
  certificate: X509Certificate;
  hash: HashName;
  /** The hash of the signed attributes. */
  signedDigest: Buffer;
  /** The hash of the content, as the signed attributes state it. */
  messageDigest: Buffer;
  verifies: boolean;
}

/** Reads a detached CMS signature, and throws when it is malformed or of a kind that PAdES does not allow. */
export function readCms(der: Uint8Array): CmsSignature {
  const { signerInfos, certificates } = AsnConvert.parse(AsnConvert.parse(der, ContentInfo).content, SignedData);
  const [signer] = signerInfos;
  if (!signer || signerInfos.length > 1) throw new Error('it does not have exactly one signer');

  const hash = allHashes.find(({ oid }) => oid === signer.digestAlgorithm.algorithm)?.name;
  if (!hash) throw new Error(`its hash algorithm ${signer.digestAlgorithm.algorithm} is not supported`);
  const messageDigest = signer.signedAttrs?.find(({ attrType }) => attrType === id_messageDigest)?.attrValues[0];
  if (!messageDigest) throw new Error('it has no signed message digest');
  const own = certificates?.find(({ certificate }) => certificate && identifies(signer, certificate))?.certificate;
  if (!own) throw new Error("it does not hold the signer's certificate");

  const signedAttributes = Buffer.from(AsnConvert.serialize(new AttributeSet(signer.signedAttrs)));
  const certificate = new X509Certificate(Buffer.from(AsnConvert.serialize(own)));
  if (!/^(rsa|ec$)/.test(certificate.publicKey.asymmetricKeyType ?? ''))
    throw new Error('its key is neither RSA nor ECDSA');
  const key = { key: certificate.publicKey, ...paddingOf(signer) };
  return {
    certificate,
    hash,
    signedDigest: createHash(hash).update(signedAttributes).digest(),
    messageDigest: Buffer.from(AsnConvert.parse(messageDigest, OctetString).buffer),
    verifies: verify(hash, signedAttributes, key, Buffer.from(signer.signature.buffer)),
  };
}

function identifies({ sid }: SignerInfo, { tbsCertificate: certificate }: Certificate): boolean {
  if (sid.issuerAndSerialNumber) {
    const { issuer, serialNumber } = sid.issuerAndSerialNumber;
    return (
      Buffer.from(serialNumber).equals(Buffer.from(certificate.serialNumber)) && sameDer(issuer, certificate.issuer)
    );
  }
  const extension = certificate.extensions?.find(({ extnID }) => extnID === id_ce_subjectKeyIdentifier);
  return !!extension && sameDer(sid.subjectKeyIdentifier, AsnConvert.parse(extension.extnValue, SubjectKeyIdentifier));
}

function sameDer(a: unknown, b: unknown): boolean {
  return Buffer.from(AsnConvert.serialize(a)).equals(Buffer.from(AsnConvert.serialize(b)));
}

function paddingOf({ signatureAlgorithm: { algorithm, parameters } }: SignerInfo): Partial<VerifyKeyObjectInput> {
  if (algorithm !== RSA_PSS_OID) return {};
  if (!parameters) throw new Error('it has no PSS parameters');
  const { saltLength } = AsnConvert.parse(parameters, RsaSaPssParams);
  return { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength };
}
