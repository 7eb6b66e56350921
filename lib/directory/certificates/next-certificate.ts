import { epochSeconds } from '../../basics/encoding.ts';
import { factsOf } from '../../formats/certificates/reading/certificate-facts.ts';
import type { CertificateChain } from '../../formats/certificates/reading/types.ts';
import type { RevocationChecker } from '../../formats/revocation/checker.ts';
import { withChain } from '../../records/items/credential.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { changeStored, type ProfileCredential, withIssuance } from './issuance-state.ts';

// Validators take no CRL's word for a certificate that is younger than the CRL, and some CAs publish one only every
// few days. So with such a CA the old certificate goes on signing until a CRL covers the new one.

export const NOT_YET_ON_A_CRL =
  'The CA publishes only a CRL, so B-LT and B-LTA fail until it has published one after this certificate. That can take days.';

export function hasOnlyCrl({ certificates: [leaf] }: CertificateChain): boolean {
  const { ocsp = [], crl = [] } = leaf ? factsOf(leaf).addresses : {};
  return ocsp.length === 0 && crl.length > 0;
}

export async function waitsForCrl(checker: RevocationChecker, chain: CertificateChain): Promise<boolean> {
  const [leaf, ...issuers] = chain.certificates;
  if (!leaf || !hasOnlyCrl(chain)) return false;
  return checker.statusOf(leaf, issuers).then(
    () => false,
    () => true,
  );
}

/** Puts a renewal that was held back into use, if its time has come. */
export async function takeUpNext(context: ActorContext, checker: RevocationChecker, credential: ProfileCredential) {
  const { credentialID, userID, issuance } = credential;
  const { next } = issuance;
  if (!next || (next.until > epochSeconds() && (await waitsForCrl(checker, next.chain)))) return credential;
  const { serialNumber, subjectDN } = next.chain;
  const entry = { userID, credentialID, target: serialNumber, description: subjectDN };
  return auditedChange(context, { event: 'credential.certificate', ...entry }, () =>
    changeStored(context, credential, (stored) =>
      stored.issuance.next?.chain.serialNumber === serialNumber
        ? withChain(withIssuance(stored, { latest: next.latest, next: undefined }), next.chain)
        : stored,
    ),
  );
}
