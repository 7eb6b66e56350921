import { charge } from '../../../basics/work-budget.ts';
import { hashLabel, hashNamedBy, isWeakHash } from '../../certificates/checking/known-hashes.ts';
import { type CertificateFacts, factsOf } from '../../certificates/reading/certificate-facts.ts';
import { readSignedData } from '../../cms/signed-data.ts';
import { CLOCK_SKEW_MS } from '../../revocation/statement.ts';
import type { ValidationData } from '../../revocation/types.ts';
import { readToken } from '../../timestamps/token.ts';
import { dataIn } from '../cms/carried-data.ts';
import type { FoundStamp } from '../model/found.ts';
import { Obstacle, orProblem, type Problem, problem } from '../model/problems.ts';
import type { Times } from './revocation.ts';

/** A token that was read and compared with what it should cover. Whether its unit is trusted is still open. */
export interface OpenedStamp {
  found: FoundStamp;
  /** Absent if it can prove nothing, and then `fault` says why. */
  stated?: { time: Date; unit: CertificateFacts };
  fault?: Problem;
}

export interface Proof {
  found: FoundStamp;
  time: Date;
  /** From the unit to a trusted root. */
  path: CertificateFacts[];
}

/** The certificates and answers that a token carries. They may serve the others too. */
export function dataInStamp({ token }: FoundStamp): Partial<ValidationData> {
  return orProblem<Partial<ValidationData>>(
    () => dataIn(readSignedData(token)),
    () => ({}),
  );
}

/** ETSI EN 319 102-1, section 5.4. A token need not hold its unit's certificate, if that is among the `known`. */
export function openStamp(found: FoundStamp, known: CertificateFacts[] = []): OpenedStamp {
  function open(): OpenedStamp {
    const { hashOid, digest, time, certificates } = readToken(found.token, known);
    const hash = hashNamedBy(hashOid);
    if (!hash || !certificates[0]) throw new Obstacle('unsupported', `its hash ${hashOid} is not supported`);
    if (!found.imprint(hash).equals(digest)) throw new Obstacle('content-changed', 'it is for other data');
    if (isWeakHash(hash)) throw new Obstacle('weak-algorithm', `it relies on ${hashLabel(hash)}`);
    return { found, stated: { time, unit: factsOf(certificates[0]) } };
  }
  return orProblem(open, ({ code, message }) => ({
    found,
    fault: problem(code, message.replace(/^The time stamp cannot be used: /, '')),
  }));
}

/**
 * Which stamps prove their time (section 5.6). It goes from the last to the first, since a unit too must have been good
 * at the earliest time that is proven for its stamp: that of a later stamp, or else now.
 */
export async function proveTimes(
  stamps: OpenedStamp[],
  now: Date,
  checkUnit: (unit: CertificateFacts, times: Times) => Promise<{ path: CertificateFacts[]; problems: Problem[] }>,
): Promise<{ proofs: Proof[]; faults: Problem[] }> {
  const proofs: Proof[] = [];
  const faults: Problem[] = [];
  for (const { found, stated, fault } of stamps.toReversed()) {
    if (fault) faults.push(fault);
    if (!stated) continue;
    const { time, unit } = stated;
    if (time.getTime() > now.getTime() + CLOCK_SKEW_MS) {
      faults.push(problem('not-yet-valid', `it states ${time.toISOString()}, which is still to come`));
      continue;
    }
    charge('step', proofs.length * stamps.length);
    const judged = earliest(proofs.filter((later) => later.found.covers(found)))?.time ?? now;
    const { path, problems } = await checkUnit(unit, { judged, used: time });
    if (problems.length === 0) proofs.unshift({ found, time, path });
    faults.push(...problems);
  }
  return { proofs, faults };
}

export function earliest(proofs: Proof[]): Proof | undefined {
  return proofs.toSorted((a, b) => a.time.getTime() - b.time.getTime())[0];
}
