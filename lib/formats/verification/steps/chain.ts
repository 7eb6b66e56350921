import { brokenRule, type Purpose } from '../../certificates/checking/path-rules.ts';
import { pathsTo } from '../../certificates/checking/paths.ts';
import { weaknessOf } from '../../certificates/checking/strength.ts';
import { type CertificateFacts, labelOf } from '../../certificates/reading/certificate-facts.ts';
import { type Problem, problem } from '../model/problems.ts';

export interface Certificates {
  anchors: CertificateFacts[];
  /** All that the file carries. */
  pool: CertificateFacts[];
}

export interface Chain {
  /** From the certificate to a trusted one. Empty unless it meets every rule, if not at the time that is judged. */
  path: CertificateFacts[];
  problems: Problem[];
}

export const theCertificate = (certificate: CertificateFacts) => `the certificate "${labelOf(certificate)}"`;

/** ETSI EN 319 102-1, section 5.2.6. Of several paths to a trusted root, the best one counts. */
export function checkChain(certificate: CertificateFacts, purpose: Purpose, time: Date, known: Certificates): Chain {
  let best: Chain | undefined;
  for (const path of pathsTo(known.anchors, certificate, known.pool)) {
    const faults = faultsOf(path, purpose);
    const chain = { path: faults.length > 0 ? [] : path, problems: [...faults, ...outOfDate(path, time)] };
    if (chain.problems.length === 0) return chain;
    if (!best?.path.length) best = chain;
  }
  const untrusted = problem('untrusted', `${theCertificate(certificate)} does not chain to a trusted root`);
  return best ?? { path: [], problems: [untrusted] };
}

function faultsOf(path: CertificateFacts[], purpose: Purpose): Problem[] {
  const broken = brokenRule(path, purpose);
  const weak = path.flatMap((member) => {
    const weakness = weaknessOf(member, { isTrusted: member === path.at(-1) });
    return weakness ? [problem('weak-algorithm', `${theCertificate(member)} ${weakness}`)] : [];
  });
  return broken ? [problem('chain-constraint', `${theCertificate(broken.member)} ${broken.cause}`), ...weak] : weak;
}

function outOfDate(path: CertificateFacts[], time: Date): Problem[] {
  return path.flatMap((member) => {
    const [who, { notBefore, notAfter }] = [theCertificate(member), member];
    if (time < notBefore) return [problem('not-yet-valid', `${who} was not valid before ${notBefore.toISOString()}`)];
    if (time <= notAfter) return [];
    return [problem('expired', `${who} expired at ${notAfter.toISOString()}, and nothing proves an earlier use`)];
  });
}
