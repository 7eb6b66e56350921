import { createHash } from 'node:crypto';
import { TAG } from '../asn1/der.ts';
import { fieldsOf, octetsOf, oidOf } from '../asn1/der-reader.ts';
import { oids } from '../asn1/oids.ts';
import { hashNamedBy } from '../certificates/checking/known-hashes.ts';
import type { CertificateFacts } from '../certificates/reading/certificate-facts.ts';
import { type Attribute, valuesOf } from './signer-info.ts';

const usualHashes = { [oids.signingCertificate]: 'sha1', [oids.signingCertificateV2]: 'sha256' };

/**
 * Whether the signing-certificate attribute names this certificate, or undefined if there is none. It has an older
 * form, with SHA-1, and that of RFC 5035. Each one that is there must agree.
 */
export function isNamedIn(attributes: Attribute[], certificate: CertificateFacts): boolean | undefined {
  const answers = Object.entries(usualHashes).flatMap(([type, usualHash]) =>
    valuesOf(attributes, type).map((value) => {
      const [first, second] = fieldsOf(fieldsOf(fieldsOf(value)[0])[0]);
      const statesHash = first?.tag === TAG.sequence;
      const hash = statesHash ? hashNamedBy(oidOf(fieldsOf(first)[0])) : usualHash;
      const stated = octetsOf(statesHash ? second : first);
      return hash !== undefined && stated.equals(createHash(hash).update(certificate.der).digest());
    }),
  );
  return answers.length > 0 ? answers.every(Boolean) : undefined;
}
