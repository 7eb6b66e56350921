import { integerOf, readDer } from '../../asn1/der-reader.ts';
import { distinct } from '../../asn1/distinct.ts';
import { formatName } from '../../certificates/names/format-name.ts';
import { issuerSerial } from '../../cms/attributes.ts';
import { digestOf } from '../model/content.ts';
import type { Evidence, Job } from '../model/draft.ts';
import { linesOf, type Place, type Policy, uriOfIdentifier } from '../model/properties.ts';
import type { Signer } from '../model/signer.ts';
import type { XmlElement } from '../xml/tree.ts';
import { canonicalizationMethod, digestElements, ds, xades } from './names.ts';

// The schema fixes the order of every element here.

const optional = (name: string, text: string | undefined) => (text ? xades(name, {}, text) : undefined);

/** `isOlder` writes the elements that XAdES had before those which end in V2. */
export function signedProperties(job: Job, id: string, isOlder = false): XmlElement {
  const { signer, algorithm, properties } = job;
  const { commitment, place, policy, role } = properties;
  const version = isOlder ? '' : 'V2';
  const certificate = xades(
    'Cert',
    {},
    xades('CertDigest', {}, ...digestElements(algorithm.hash.name, digestOf(algorithm.hash, signer.certificate.der))),
    isOlder
      ? issuerSerialAsText(signer)
      : xades('IssuerSerialV2', {}, issuerSerial(signer.certificate).toString('base64')),
  );
  const ofSignature = xades(
    'SignedSignatureProperties',
    {},
    xades('SigningTime', {}, job.time.toISOString().replace(/\.\d+/, '')),
    xades(`SigningCertificate${version}`, {}, certificate),
    policy && policyIdentifier(policy),
    place &&
      xades(`SignatureProductionPlace${version}`, {}, ...placeElements(isOlder ? withStreetInCity(place) : place)),
    role ? xades(`SignerRole${version}`, {}, xades('ClaimedRoles', {}, xades('ClaimedRole', {}, role))) : undefined,
  );
  const ofContent = xades(
    'SignedDataObjectProperties',
    {},
    xades('DataObjectFormat', { ObjectReference: `#${id}-reference` }, optional('MimeType', properties.mimeType)),
    commitment
      ? xades(
          'CommitmentTypeIndication',
          {},
          identifier('CommitmentTypeId', commitment),
          xades('AllSignedDataObjects', {}),
        )
      : undefined,
  );
  return xades('SignedProperties', { Id: `${id}-properties` }, ofSignature, ofContent);
}

function issuerSerialAsText({ certificate: { issuer, serial } }: Signer): XmlElement {
  const name = ds('X509IssuerName', {}, formatName(issuer));
  return xades('IssuerSerial', {}, name, ds('X509SerialNumber', {}, String(integerOf(readDer(serial)))));
}

function identifier(name: string, text: string): XmlElement {
  const uri = uriOfIdentifier(text);
  return xades(name, {}, xades('Identifier', { Qualifier: uri.startsWith('urn:oid:') ? 'OIDAsURN' : undefined }, uri));
}

function policyIdentifier({ id, hash, digest, url }: Policy): XmlElement {
  const policy = xades(
    'SignaturePolicyId',
    {},
    identifier('SigPolicyId', id),
    xades('SigPolicyHash', {}, ...digestElements(hash, digest)),
    url ? xades('SigPolicyQualifiers', {}, xades('SigPolicyQualifier', {}, xades('SPURI', {}, url))) : undefined,
  );
  return xades('SignaturePolicyIdentifier', {}, policy);
}

/** The older element has no part for a street. */
function withStreetInCity({ street, city, ...rest }: Place): Place {
  return { ...rest, city: linesOf({ street, city }).join(', ') };
}

function placeElements({ city, street, region, postalCode, country }: Place) {
  const parts = {
    City: city,
    StreetAddress: street,
    StateOrProvince: region,
    PostalCode: postalCode,
    CountryName: country,
  };
  return Object.entries(parts).map(([name, text]) => optional(name, text));
}

export function timestampContent(token: Buffer): XmlElement[] {
  return [canonicalizationMethod(), xades('EncapsulatedTimeStamp', {}, token.toString('base64'))];
}

/** All that comes before an archive time stamp. The signer's own chain is in KeyInfo already. */
export function unsignedProperties({ signer }: Job, { timestamp, validation }: Evidence): XmlElement[] {
  const { certificates = [], crls = [], ocspResponses = [] } = validation ?? {};
  const revocations = [
    ...list('CRLValues', 'EncapsulatedCRLValue', crls),
    ...list('OCSPValues', 'EncapsulatedOCSPValue', ocspResponses),
  ];
  return [
    ...(timestamp ? [xades('SignatureTimeStamp', {}, ...timestampContent(timestamp))] : []),
    ...list('CertificateValues', 'EncapsulatedX509Certificate', distinct(certificates, signer.chain)),
    ...(revocations.length > 0 ? [xades('RevocationValues', {}, ...revocations)] : []),
  ];
}

function list(name: string, memberName: string, values: Buffer[]): XmlElement[] {
  const members = values.map((value) => xades(memberName, {}, value.toString('base64')));
  return members.length > 0 ? [xades(name, {}, ...members)] : [];
}
