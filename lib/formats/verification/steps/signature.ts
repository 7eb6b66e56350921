import { hashLabel, isWeakHash } from '../../certificates/checking/known-hashes.ts';
import { verifiesBy } from '../../certificates/checking/verify-signature.ts';
import { allHold, type FoundSignature } from '../model/found.ts';
import { type Problem, problem } from '../model/problems.ts';

export interface Integrity {
  /** Whether the certificate's key made the signature value. */
  verifies: boolean | null;
  intact: boolean | null;
  problems: Problem[];
}

/** ETSI EN 319 102-1, sections 5.2.3, 5.2.7 and 5.2.8. It needs no trust. */
export function checkSignature({ claim }: FoundSignature): Integrity {
  if (!claim) return { verifies: null, intact: null, problems: [] };
  const { certificate, method, signedBytes, value, contentMatches, namesCertificate } = claim;
  const verifies = certificate.publicKey ? verifiesBy(certificate, method, signedBytes, value) : null;
  const weak = [method.hash, ...claim.hashes].find(isWeakHash);
  const problems = [
    contentMatches === false && problem('content-changed', 'the document was changed after it was signed'),
    verifies === false && problem('signature-wrong', 'it does not verify against its certificate'),
    verifies === null && problem('unsupported', "its certificate's kind of key is not supported"),
    !namesCertificate && problem('signer-unbound', 'what it signs does not name the certificate that came with it'),
    weak && problem('weak-algorithm', `it relies on ${hashLabel(weak)}, which is too weak to rule out a forgery`),
  ];
  return { verifies, intact: allHold([verifies, contentMatches]), problems: problems.filter((each) => !!each) };
}
