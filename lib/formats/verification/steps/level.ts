import { pathOf } from '../../certificates/checking/issuers.ts';
import type { CertificateFacts } from '../../certificates/reading/certificate-facts.ts';
import type { Level } from '../../documents/model/names.ts';
import { isNeverRevoked } from '../../revocation/status.ts';
import type { StoredAnswers } from '../../revocation/stored.ts';
import type { OpenedStamp, Proof } from './time.ts';

/** By what the file holds. `carried` are its own answers, and none that were fetched or given. */
export function levelOf(
  signer: CertificateFacts | undefined,
  opened: OpenedStamp[],
  pool: CertificateFacts[],
  carried: StoredAnswers,
): Level {
  const stamps = opened.filter(({ fault }) => fault?.code !== 'content-changed');
  if (stamps.length === 0) return 'B-B';
  const hasData = (certificate: CertificateFacts) =>
    pathOf(certificate, pool).every((member, place, path) => {
      const issuer = path[place + 1];
      // The root need not be in the file.
      return (issuer ? carried.statementsOn(member, issuer).length > 0 : place > 0) || isNeverRevoked(member);
    });
  const unit = stamps[0]?.stated?.unit;
  if (carried.isEmpty || !signer || !hasData(signer) || (unit && !hasData(unit))) return 'B-T';
  return stamps.slice(1).some(({ found }) => found.isArchive) ? 'B-LTA' : 'B-LT';
}

/** Past its own chain's end, a signature lives on its stamps, if it holds the revocation data that CAs then drop. */
export function verifiableUntil(path: CertificateFacts[], level: Level, proofs: Proof[]): Date {
  const paths = [path, ...(level === 'B-LT' || level === 'B-LTA' ? proofs.map((proof) => proof.path) : [])];
  return new Date(Math.max(...paths.map((each) => Math.min(...each.map(({ notAfter }) => notAfter.getTime())))));
}
