import { publicKeyIfUsable } from '../../aws/keys/lifecycle.ts';
import type { Context } from '../../aws/runtime/context.ts';
import type { Stored } from '../../aws/store/items.ts';
import { backOff } from '../../basics/backoff.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { type CertificateProfile, onDemandDefaults } from '../../records/items/certificate-profile.ts';
import type { Credential } from '../../records/items/credential.ts';
import { StillWaking } from '../../signing/who-may-sign/wake.ts';
import { KEY_VISIBLE_SECONDS } from '../credentials/unfinished.ts';
import { makeSpares } from './make-spares.ts';
import { changePool, discarded, isOlderThan, type Pool, type Spare } from './pool.ts';

const DAY_SECONDS = 86_400;
/** Long enough for the keys that rival wakings are making. */
const PATIENCE_MILLISECONDS = 3000;
const RETRY_SECONDS = 10;
/** The oldest are tried, and where these do not work yet, younger ones will not. */
const MOST_TRIED = 5;

export interface TakenKey {
  id: string;
  keyArn: string;
  publicKey: Uint8Array;
}

/** A key that works, and that no other waking gets. It stays listed in the pool until it is forgotten there. */
export async function takeSpare(
  context: Context,
  profile: CertificateProfile,
  credential: Credential,
  known?: Stored<Pool>,
): Promise<TakenKey> {
  const giveUpAt = performance.now() + PATIENCE_MILLISECONDS;
  for (let attempt = 0; ; attempt++) {
    const taken = await takeIfReady(context, profile, credential, attempt === 0 ? known : undefined);
    if (taken) return taken;
    if (attempt > 0 && performance.now() > giveUpAt) {
      context.metrics.add('SpareKeysExhausted');
      throw new StillWaking('No spare key is ready for the credential yet.', RETRY_SECONDS);
    }
    const made = await makeSpares(context, profile, credential.keySpec, { isWaitedFor: true }).catch((cause) => {
      context.metrics.add('SpareKeysExhausted');
      throw new StillWaking('No spare key is ready for the credential, and none could be made.', RETRY_SECONDS, cause);
    });
    if (made === 0) await backOff(attempt, 100, 1000);
  }
}

async function takeIfReady(
  context: Context,
  profile: CertificateProfile,
  { credentialID, keySpec }: Credential,
  known?: Stored<Pool>,
): Promise<TakenKey | undefined> {
  const gone = { credentialID, attempt: randomId(9) };
  let taken: TakenKey | undefined;
  async function take({ spares, today }: Pool): Promise<Partial<Pool> | undefined> {
    if (spares.some((spare) => spare.gone?.attempt === gone.attempt)) return undefined;
    const counted = withOneMoreWaking(context, profile, today);
    const candidates = spares.filter((spare) => spare.keySpec === keySpec && spare.keyArn && !spare.gone);
    const broken: Spare[] = [];
    taken = undefined;
    for (const spare of candidates.slice(0, MOST_TRIED)) {
      const { id, keyArn = '' } = spare;
      const publicKey = await publicKeyIfUsable(context, keyArn);
      taken = publicKey && { id, keyArn, publicKey };
      if (taken) break;
      if (isOlderThan(KEY_VISIBLE_SECONDS, spare)) broken.push(spare);
    }
    if (!taken && broken.length === 0) return undefined;
    const changed = (spare: Spare) => {
      if (spare.id === taken?.id) return { ...spare, gone, since: epochSeconds() };
      return broken.includes(spare) ? discarded(spare) : spare;
    };
    return { spares: spares.map(changed), today: taken ? counted : today };
  }
  await changePool(context, profile.id, take, known);
  return taken;
}

function withOneMoreWaking({ metrics }: Context, profile: CertificateProfile, today: Pool['today']): Pool['today'] {
  const { keysPerDay = onDemandDefaults.keysPerDay } = profile;
  const day = Math.floor(epochSeconds() / DAY_SECONDS);
  const wakings = today?.day === day ? today.wakings : 0;
  if (wakings < keysPerDay) return { day, wakings: wakings + 1 };
  metrics.add('SpareKeysExhausted');
  const message = `The credential's profile has used its ${keysPerDay} keys of today (keysPerDay). Try again after 00:00 UTC.`;
  throw new Refusal('unavailable', message, { retryAfterSeconds: (day + 1) * DAY_SECONDS - epochSeconds() });
}
