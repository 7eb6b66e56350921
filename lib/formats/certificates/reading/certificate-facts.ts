import { type KeyObject, X509Certificate } from 'node:crypto';
import { sha256 } from '../../../basics/encoding.ts';
import { TAG } from '../../asn1/der.ts';
import {
  bitsOf,
  type DerValue,
  fieldsOf,
  MalformedDer,
  octetsOf,
  oidOf,
  readDer,
  required,
  taggedField,
  timeOf,
} from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { type ExtensionMap, extensionFields, readTaggedExtensions, webAddressesIn } from './extensions-reader.ts';

const keyUsageBits = { digitalSignature: 0x80, nonRepudiation: 0x40, cRLSign: 0x02 };

/** What time stamps, revocation checks and signature formats need to know of a certificate. */
export interface CertificateFacts {
  der: Buffer;
  x509: X509Certificate;
  /** Absent if OpenSSL does not know the algorithm, which is no fault in an unrelated certificate. */
  publicKey: KeyObject | undefined;
  /** The content of the key's BIT STRING, which OCSP hashes. */
  keyBits: Buffer;
  keyId: Buffer | undefined;
  /** The serial number and the names are whole DER values, as other structures quote them. */
  serial: Buffer;
  issuer: Buffer;
  subject: Buffer;
  notBefore: Date;
  notAfter: Date;
  extensions: ExtensionMap;
  /** The first byte of the key usage. Without that extension, every bit is set. */
  keyUsage: number;
  /** The OIDs of the extended key usage. */
  purposes: string[];
  /** Each GeneralName under which its CRL is published. */
  crlNames: DerValue[];
  addresses: { ocsp: string[]; crl: string[]; issuer: string[] };
}

/** Throws `MalformedDer`. */
export function factsOf(certificate: Uint8Array): CertificateFacts {
  const whole = required(readDer(certificate), TAG.sequence);
  const fields = fieldsOf(fieldsOf(whole)[0]);
  const [serial, , issuer, validity, subject, key] = taggedField(fields, 0) ? fields.slice(1) : fields;
  const [notBefore, notAfter] = fieldsOf(validity);
  const extensions = readTaggedExtensions(taggedField(fields, 3));
  const [keyId, keyUsage] = [oids.subjectKeyId, oids.keyUsage].map((oid) => extensions.get(oid)?.value);
  const crlNames = extensionFields(extensions, oids.crlDistributionPoints).map(fieldsOf).flatMap(fullNamesOf);
  return {
    der: whole.bytes,
    ...load(whole.bytes),
    keyBits: bitsOf(fieldsOf(key)[1]),
    keyId: keyId && octetsOf(readDer(keyId)),
    serial: required(serial, TAG.integer).bytes,
    issuer: required(issuer).bytes,
    subject: required(subject).bytes,
    notBefore: timeOf(notBefore),
    notAfter: timeOf(notAfter),
    extensions,
    keyUsage: keyUsage ? (bitsOf(readDer(keyUsage))[0] ?? 0) : 0xff,
    purposes: extensionFields(extensions, oids.extendedKeyUsage).map(oidOf),
    crlNames,
    addresses: {
      ocsp: accessAddresses(extensions, oids.ocspAccess),
      crl: webAddressesIn(crlNames),
      issuer: accessAddresses(extensions, oids.issuerAccess),
    },
  };
}

/** The names in the fields of a distribution point, as a certificate and a CRL both write it. */
export function fullNamesOf(point: DerValue[]): DerValue[] {
  const name = taggedField(point, 0);
  const fullName = name && taggedField(fieldsOf(name), 0);
  return fullName ? fieldsOf(fullName) : [];
}

export function allowsUsage({ keyUsage }: CertificateFacts, usage: keyof typeof keyUsageBits): boolean {
  return (keyUsage & keyUsageBits[usage]) !== 0;
}

export function isValidAt({ notBefore, notAfter }: CertificateFacts, time: Date): boolean {
  return notBefore <= time && time <= notAfter;
}

/** For a message. OpenSSL has already escaped the control characters. */
export function labelOf({ x509 }: CertificateFacts): string {
  const attributes = (x509.subject ?? '').split('\n');
  return (attributes.findLast((line) => line.startsWith('CN=')) ?? attributes.join(', ')) || x509.serialNumber;
}

function accessAddresses(extensions: ExtensionMap, method: string): string[] {
  const entries = extensionFields(extensions, oids.authorityInfoAccess).map(fieldsOf);
  return webAddressesIn(entries.filter(([oid]) => oidOf(oid) === method).map(([, name]) => required(name)));
}

type Loaded = Pick<CertificateFacts, 'x509' | 'publicKey'>;

const MOST_REMEMBERED = 32;
const remembered = new Map<string, Loaded>();

/** OpenSSL is slow to load a certificate, and every time stamp of a batch carries the same ones. */
function load(der: Buffer): Loaded {
  const key = sha256(der).toString('hex');
  const loaded = remembered.get(key) ?? loadAfresh(der);
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  remembered.set(key, loaded);
  return loaded;
}

function loadAfresh(der: Buffer): Loaded {
  const x509 = attempt(() => new X509Certificate(der));
  // Node looks for PEM first, so it could have read a certificate that is nested in this one.
  if (!x509?.raw.equals(der)) throw new MalformedDer();
  return { x509, publicKey: attempt(() => x509.publicKey) };
}

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
