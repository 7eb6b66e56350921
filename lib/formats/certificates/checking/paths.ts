import { limits } from '../../../basics/limits.ts';
import { charge } from '../../../basics/work-budget.ts';
import type { CertificateFacts } from '../reading/certificate-facts.ts';
import { isSignedBy } from './issuers.ts';

/** CAs that certify each other make more paths than can be tried. */
const MOST_ISSUERS_TRIED = 100;

/** Each way from the certificate to a trusted one, by names and signatures alone. It asks nobody. */
export function pathsTo(anchors: CertificateFacts[], certificate: CertificateFacts, pool: CertificateFacts[]) {
  const isAmong = (list: CertificateFacts[], { der }: CertificateFacts) => list.some((each) => each.der.equals(der));
  charge('step', anchors.length * pool.length);
  const issuers = [...anchors, ...pool.filter((each) => !isAmong(anchors, each))];
  let tried = 0;
  function* from(path: CertificateFacts[], last: CertificateFacts): Generator<CertificateFacts[]> {
    if (isAmong(anchors, last)) return yield path;
    if (path.length >= limits.chainLength) return;
    charge('object', issuers.length);
    for (const issuer of issuers) {
      if (!last.x509.checkIssued(issuer.x509) || isAmong(path, issuer)) continue;
      if (++tried > MOST_ISSUERS_TRIED) return;
      if (isSignedBy(last, issuer)) yield* from([...path, issuer], issuer);
    }
  }
  return from([certificate], certificate);
}
