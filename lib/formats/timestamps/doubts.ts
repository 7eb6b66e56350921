import * as der from '../asn1/der.ts';
import { fieldsOf, oidOf, readDer, readOr, taggedField } from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { isSelfSigned, pathOf } from '../certificates/checking/issuers.ts';
import { hashLabel, isWeakHash } from '../certificates/checking/known-hashes.ts';
import { methodOf } from '../certificates/checking/verify-signature.ts';
import { type CertificateFacts, factsOf, isValidAt, labelOf } from '../certificates/reading/certificate-facts.ts';
import { unknownCriticalExtension } from '../certificates/reading/extensions-reader.ts';
import { issuerSerial } from '../cms/attributes.ts';
import { contentOf, readSignedData } from '../cms/signed-data.ts';
import { readSignerInfo, type SignerInfo, valuesOf } from '../cms/signer-info.ts';
import { badToken } from './bad-token.ts';
import type { Timestamp } from './token.ts';

const CLOCK_TOLERANCE_SECONDS = 60;
const LEAST_RSA_BITS = 2048;
const LEAST_CURVE_BYTES = 2 * 32;
const UNDERSTOOD_EXTENSIONS = [
  oids.keyUsage,
  oids.subjectAltName,
  oids.basicConstraints,
  oids.nameConstraints,
  oids.certificatePolicies,
  oids.policyMappings,
  oids.policyConstraints,
  oids.extendedKeyUsage,
  oids.inhibitAnyPolicy,
];
const SIGNING_USAGES = 0xc0;

/** A clause, if there is something to say. */
type Doubt = string | false | undefined;

/** What a strict validator may fail in a sound token that was made just now. Others accept it, so it is no refusal. */
export function doubtsAbout({ token, time, certificates }: Timestamp, known: Buffer[]): string[] {
  return readOr(
    () => {
      const pool = [...certificates, ...known].map(factsOf);
      const unit = pool[0] as CertificateFacts;
      const ofChain = pathOf(unit, pool).flatMap((member) => certificateDoubts(member, time));
      return [clockDoubt(time), ...tokenDoubts(token, unit), ...ofChain].filter((doubt) => typeof doubt === 'string');
    },
    (cause) => badToken('a part of it is malformed', cause),
  );
}

function clockDoubt(time: Date): Doubt {
  const ahead = Math.round((time.getTime() - Date.now()) / 1000);
  const how = ahead > 0 ? 'ahead of this clock' : 'behind this clock, and so before the signing time';
  return Math.abs(ahead) > CLOCK_TOLERANCE_SECONDS && `their time is ${Math.abs(ahead)} seconds ${how}`;
}

function tokenDoubts(token: Buffer, unit: CertificateFacts): Doubt[] {
  const data = readSignedData(token);
  const signer = readSignerInfo(data.signerInfos[0] as Buffer);
  const { signedAttributes: attributes, signedBytes, hashOid } = signer;
  const name = taggedField(fieldsOf(readDer(contentOf(data).content as Buffer)), 0)?.content;
  const ownNames = [der.tagged(4, unit.subject), unit.extensions.get(oids.subjectAltName)?.value];
  const isOnlyOne = ({ oid }: { oid: string }) => valuesOf(attributes, oid).length === 1;
  return [
    !signedBytes?.equals(der.set(...attributes.map(({ bytes }) => bytes))) && 'their signed attributes are not in DER',
    !attributes.every(isOnlyOne) && 'they repeat a signed attribute',
    !data.digestAlgorithms.some((each) => oidOf(fieldsOf(readDer(each))[0]) === hashOid) &&
      'they do not list the hash that they are signed with',
    valuesOf(attributes, oids.signingCertificateV2).length === 0 && 'they name their certificate only by SHA-1',
    !statesSerialOf(unit, signer) && 'their signing-certificate attribute states another issuer or serial number',
    name && !ownNames.some((own) => own?.includes(name)) && 'they state another name than their certificate does',
    unit.extensions.has(oids.keyUsage) &&
      (unit.keyUsage & ~SIGNING_USAGES) !== 0 &&
      "their certificate's key usage allows more than signing",
  ];
}

function statesSerialOf(unit: CertificateFacts, { signedAttributes }: SignerInfo): boolean {
  const values = [oids.signingCertificate, oids.signingCertificateV2].flatMap((oid) => valuesOf(signedAttributes, oid));
  const stated = values.map((value) => fieldsOf(fieldsOf(fieldsOf(value)[0])[0]).at(-1));
  return stated.every((last) => last?.tag !== der.TAG.sequence || last.bytes.equals(issuerSerial(unit)));
}

function certificateDoubts(certificate: CertificateFacts, time: Date): Doubt[] {
  const it = `the certificate "${labelOf(certificate)}"`;
  const { publicKey, keyBits, extensions } = certificate;
  const { modulusLength = LEAST_RSA_BITS } = publicKey?.asymmetricKeyDetails ?? {};
  const isShort =
    publicKey?.asymmetricKeyType === 'ec' ? keyBits.length < LEAST_CURVE_BYTES : modulusLength < LEAST_RSA_BITS;
  // Nobody relies on the signature of a root.
  const hash = isSelfSigned(certificate) ? undefined : methodOf(fieldsOf(readDer(certificate.der))[1])?.hash;
  const unknown = unknownCriticalExtension(extensions, UNDERSTOOD_EXTENSIONS);
  return [
    !isValidAt(certificate, time) && `${it} is not valid now`,
    isShort && `${it} has too short a key`,
    !!hash && isWeakHash(hash) && `${it} is signed with ${hashLabel(hash)}`,
    unknown && `${it} has the unknown critical extension ${unknown}`,
  ];
}
