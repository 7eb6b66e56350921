import { randomUUID } from 'node:crypto';
import { createKey } from '../../aws/keys/lifecycle.ts';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { wasTurnedDown } from '../../aws/runtime/kms-call.ts';
import type { KeySpecName } from '../../basics/algorithms/algorithms.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { type CertificateProfile, onDemandDefaults } from '../../records/items/certificate-profile.ts';
import { claimForGood, ENROLMENT_SECONDS } from '../credentials/key-claims.ts';
import { changePool, isOlderThan, type Spare } from './pool.ts';

export function sparesWanted(profile: CertificateProfile | undefined, keySpec: KeySpecName): number {
  const keepsSpares = profile?.keyOnDemand && profile.credential.keySpec === keySpec;
  return keepsSpares ? (profile.spareKeys ?? onDemandDefaults.spareKeys) : 0;
}

/** How long a caller who waits counts on a key that another request is making. That request may have crashed. */
const RIVAL_SECONDS = 2;
/** Beyond the spares that are kept. Each may be a key that costs money until maintenance has found it. */
const MOST_IN_DOUBT = 20;

/** Makes up to `most` of the keys that the pool lacks, and answers how many. A caller who waits needs at least one. */
export async function makeSpares(
  context: Context,
  profile: CertificateProfile,
  keySpec: KeySpecName,
  { most = 1, isWaitedFor = false } = {},
): Promise<number> {
  const kept = sparesWanted(profile, keySpec);
  const isExtra = (isWaitedFor && kept === 0) || undefined;
  const isStock = (spare: Spare) =>
    spare.keySpec === keySpec &&
    !spare.gone &&
    (spare.keyArn || !isOlderThan(isWaitedFor ? RIVAL_SECONDS : ENROLMENT_SECONDS, spare));
  const ids: string[] = Array.from({ length: most }, () => randomUUID());
  const pool = await changePool(context, profile.id, ({ spares }) => {
    const lacking = (isExtra ? 1 : kept) - spares.filter(isStock).length;
    const inDoubt = spares.filter(({ keyArn }) => !keyArn).length;
    if (lacking <= 0 || inDoubt >= kept + MOST_IN_DOUBT || spares.some(({ id }) => ids.includes(id))) return undefined;
    return {
      spares: [...spares, ...ids.slice(0, lacking).map((id) => ({ id, keySpec, since: epochSeconds(), isExtra }))],
    };
  });
  const ordered = pool.spares.filter(({ id }) => ids.includes(id));
  if (ordered.length === 0) return 0;

  // Of a key whose fate is in doubt, the entry stays as it is.
  const outcomes = new Map<string, string | undefined>();
  async function make({ id }: Spare): Promise<void> {
    const keyArn = await createKey(context, keySpec, id, { onDemand: true }).catch((error) => {
      if (wasTurnedDown(error)) outcomes.set(id, undefined);
      throw error;
    });
    outcomes.set(id, (await claimForGood(context, keyArn, id)) ? keyArn : undefined);
  }
  const failure = (await Promise.allSettled(ordered.map(make))).find((each) => each.status === 'rejected');
  const completed = (spare: Spare) => {
    const keyArn = outcomes.get(spare.id);
    return outcomes.has(spare.id) ? (keyArn ? { ...spare, keyArn } : []) : spare;
  };
  await cleanUp(context, 'list new spare keys', (fresh) =>
    changePool(fresh, profile.id, ({ spares }) => ({ spares: spares.flatMap(completed) })),
  );
  if (failure) throw failure.reason;
  return ordered.length;
}
