import { TAG } from '../asn1/der.ts';
import {
  bitsOf,
  type DerValue,
  eachField,
  fieldsOf,
  isTime,
  readDer,
  required,
  taggedField,
  timeOf,
} from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { unacceptedMethod, verifiesWith } from '../certificates/checking/verify-signature.ts';
import { allowsUsage, type CertificateFacts, fullNamesOf } from '../certificates/reading/certificate-facts.ts';
import {
  extensionFields,
  readExtensions,
  readTaggedExtensions,
  timeIn,
  unknownCriticalExtension,
} from '../certificates/reading/extensions-reader.ts';
import { crlsInFile } from './crl-files.ts';
import { revocationOf, serialKey, UselessAnswer } from './statement.ts';
import type { Revocation, Statement } from './types.ts';

/** The tags of the fields by which a CRL narrows what it covers (RFC 5280, section 5.2.5). */
const ONLY = { users: 1, authorities: 2, someReasons: 3, indirect: 4, attributeCertificates: 5 };
/** The mark of a critical extension. A CRL can have very many entries, and few need to be read for one. */
const CRITICAL = Buffer.of(TAG.boolean, 1, 0xff);

export interface Crl {
  der: Buffer;
  /** Throws `UselessAnswer` for a certificate that this CRL does not cover. */
  statementOn(certificate: CertificateFacts): Statement;
}

/** Reads a CRL that `issuer` has signed, or throws `UselessAnswer` or `MalformedDer`. */
export function readCrl(file: Buffer, issuer: CertificateFacts): Crl {
  const whole = readDer(crlsInFile(file)?.[0] ?? file);
  const [signed, algorithm, signature] = fieldsOf(whole);
  const fields = fieldsOf(signed);
  const [, name, thisUpdate, ...optional] = fields[0]?.tag === TAG.integer ? fields.slice(1) : fields;
  const unaccepted = unacceptedMethod(algorithm);
  if (unaccepted) throw new UselessAnswer(`gave a CRL that is signed with ${unaccepted}. Ask the CA for SHA-256`);
  if (!allowsUsage(issuer, 'cRLSign'))
    throw new UselessAnswer('gave a CRL that is signed by a CA without the key usage cRLSign');
  if (!verifiesWith(issuer, algorithm, required(signed).bytes, bitsOf(signature))) {
    throw new UselessAnswer("gave a CRL that the certificate's issuer has not signed");
  }
  const extensions = readTaggedExtensions(taggedField(optional, 0));
  const unknown = unknownCriticalExtension(extensions, [oids.issuingDistributionPoint, oids.deltaCrlIndicator]);
  if (unknown) throw new UselessAnswer(`gave a CRL with the unknown critical extension ${unknown}`);

  const scope = extensionFields(extensions, oids.issuingDistributionPoint);
  const nextUpdate = optional.find(isTime);
  const dates = {
    thisUpdate: timeOf(thisUpdate),
    nextUpdate: nextUpdate && timeOf(nextUpdate),
    keepsExpiredSince: timeIn(extensions, oids.expiredCertificatesOnCrl),
  };
  // One that lists only what is new, or only some reasons, can show a revocation but not that there is none.
  const isPartial = extensions.has(oids.deltaCrlIndicator) || !!taggedField(scope, ONLY.someReasons);
  const entryOf = indexEntries(optional.find(({ tag }) => tag === TAG.sequence));
  return {
    der: whole.bytes,
    statementOn(certificate) {
      const entry = entryOf(certificate);
      const listed = entry && readEntry(entry);
      const revocation = listed?.reason === 'removeFromCRL' && isPartial ? undefined : listed;
      const isIssuers = [certificate.issuer, issuer.subject].some((known) => known.equals(required(name).bytes));
      if (!isIssuers || !covers(scope, certificate)) {
        throw new UselessAnswer('gave a CRL that does not cover the certificate');
      }
      if (isPartial && !revocation) throw new UselessAnswer('gave a CRL that does not cover all revocations');
      return { ...dates, revocation };
    },
  };
}

/** Keeps only the place of each entry, and reads one when it is asked for. */
function indexEntries(list: DerValue | undefined): (certificate: CertificateFacts) => DerValue | undefined {
  if (!list) return () => undefined;
  const places = new Map<string, number>();
  let next = 0;
  for (const entry of eachField(list)) {
    if (entry.content.includes(CRITICAL)) checkEntryExtensions(entry);
    places.set(serialKey(readDer(entry.content)), next);
    next += entry.bytes.length;
  }
  return ({ serial }) => {
    const place = places.get(serialKey(readDer(serial)));
    return place === undefined ? undefined : readDer(list.content.subarray(place));
  };
}

/** One such entry can change what all the others mean (RFC 5280, section 5.3). */
function checkEntryExtensions(entry: DerValue): void {
  const unknown = unknownCriticalExtension(readExtensions(fieldsOf(entry)[2]), [oids.reasonCode]);
  if (unknown) throw new UselessAnswer(`gave a CRL with the unknown critical extension ${unknown} on an entry`);
}

function readEntry(entry: DerValue): Revocation {
  const [, time, extensions] = fieldsOf(entry);
  const reason = readExtensions(extensions).get(oids.reasonCode);
  return revocationOf(time, reason && readDer(reason.value));
}

/** A CA may split its CRL. Without this check, one part could pass for another that lists the certificate. */
function covers(scope: DerValue[], { x509, crlNames }: CertificateFacts): boolean {
  const isSet = (number: number) => Boolean(taggedField(scope, number)?.content[0]);
  if ([x509.ca ? ONLY.users : ONLY.authorities, ONLY.indirect, ONLY.attributeCertificates].some(isSet)) return false;
  if (!taggedField(scope, 0)) return true;
  return fullNamesOf(scope).some(({ bytes }) => crlNames.some((name) => name.bytes.equals(bytes)));
}
