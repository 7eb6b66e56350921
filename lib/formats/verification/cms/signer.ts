import * as der from '../../asn1/der.ts';
import { type DerValue, octetsOf, oidOf, timeOf } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { hashNamedBy } from '../../certificates/checking/known-hashes.ts';
import { methodOf, verifiesBy } from '../../certificates/checking/verify-signature.ts';
import type { CertificateFacts } from '../../certificates/reading/certificate-facts.ts';
import { identifies, type SignerInfo, valuesOf } from '../../cms/signer-info.ts';
import { isNamedIn } from '../../cms/signing-certificate.ts';
import type { Claim, FoundSignature } from '../model/found.ts';
import { DETACHED, Obstacle, problem } from '../model/problems.ts';

export interface CmsContent {
  /** A countersignature's content has none. */
  type: string | undefined;
  /** Absent if the content is missing. */
  digest?(hash: string): Buffer;
  /** For a signature without signed attributes. */
  whole?(): Buffer;
}

type Signer = Pick<FoundSignature, 'problems' | 'signedAt'> & { claim: Claim };

export function readSigner(info: SignerInfo, certificates: CertificateFacts[], content: CmsContent): Signer {
  const { signedAttributes, signature: value } = info;
  const hash = hashNamedBy(info.hashOid);
  const method = hash && methodOf(info.algorithm, hash);
  if (!hash || !method) throw new Obstacle('unsupported', 'its hash or signature algorithm is not supported');
  // Validators differ on which of the two counts.
  if (method.hash && method.hash !== hash) throw new Obstacle('unsupported', 'it names two different hashes');
  const candidates = certificates.filter((each) => identifies(info.identifier, each));
  const certificate = candidates.find((each) => isNamedIn(signedAttributes, each)) ?? candidates[0];
  if (!certificate) throw new Obstacle('malformed', "it does not hold the signer's certificate");
  const known = { certificate, method, value, hashes: [hash] };
  const namesCertificate = isNamedIn(signedAttributes, certificate);

  if (!info.signedBytes) {
    // Another signature's attributes could be passed off as this one's document.
    const cause = 'it has no signed attributes, so it does not say what it signs';
    if (!content.whole) throw new Obstacle('unsupported', cause);
    const claim = { ...known, signedBytes: content.whole(), contentMatches: true, contentDigest: undefined };
    return { claim: { ...claim, namesCertificate }, problems: [problem('unsupported', cause)] };
  }

  const stated = onlyValue(info, oids.messageDigest);
  if (!stated) throw new Obstacle('malformed', 'it has no signed message digest');
  const contentDigest = octetsOf(stated);
  const sorted = der.set(...signedAttributes.map(({ bytes }) => bytes));
  const isDer = sorted.equals(info.signedBytes) || verifiesBy(certificate, method, sorted, value);
  const type = onlyValue(info, oids.contentType);
  const time = onlyValue(info, oids.signingTime);
  return {
    claim: {
      ...known,
      namesCertificate,
      signedBytes: isDer ? sorted : info.signedBytes,
      contentDigest,
      contentMatches: content.digest?.(hash).equals(contentDigest) ?? null,
    },
    signedAt: time && timeOf(time),
    problems: [
      !isDer && problem('malformed', 'its signed attributes are not in DER'),
      content.type && (type && oidOf(type)) !== content.type && problem('malformed', 'its content type is not signed'),
      !content.digest && problem('content-missing', DETACHED),
    ].filter((each) => !!each),
  };
}

function onlyValue({ signedAttributes }: SignerInfo, oid: string): DerValue | undefined {
  const [value, twin] = valuesOf(signedAttributes, oid);
  if (twin) throw new Obstacle('malformed', `it has the signed attribute ${oid} twice`);
  return value;
}
