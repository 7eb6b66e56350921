import { epochSeconds } from '../../basics/encoding.ts';
import { whyCannotSign } from '../../records/items/credential.ts';
import { isIdle } from '../../records/items/credential-key.ts';
import { StillWaking } from '../../signing/who-may-sign/wake.ts';
import { changeStored, type ProfileCredential } from '../certificates/issuance-state.ts';
import { releaseEntry, withoutKey } from '../credentials/release.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import type { TakenKey } from './take-spare.ts';

/** A key that has got no certificate by then is released. */
const UNCERTIFIED_SECONDS = 3600;

/** One write gives an idle credential its key, in place of a lapsed one that maintenance has not released yet. */
export function attachKey(context: ActorContext, start: ProfileCredential, { keyArn, publicKey }: TakenKey) {
  const { userID, credentialID } = start;
  function withKey(stored: ProfileCredential): ProfileCredential {
    if (stored.keyArn === keyArn) return stored;
    const { onDemand, ...bare } = withoutKey(stored);
    const isAsItWas = isIdle(stored) && (!stored.keyArn || stored.keyArn === start.keyArn);
    if (!onDemand || !isAsItWas || onDemand.released.includes(keyArn) || whyCannotSign(stored)) {
      throw new StillWaking('The credential changed while it was being woken.', 1);
    }
    const times = { keySince: new Date().toISOString(), keyUntil: epochSeconds() + UNCERTIFIED_SECONDS };
    return { ...bare, keyArn, publicKey, onDemand: { ...onDemand, ...times } };
  }
  const entry = { event: 'key.attached', userID, credentialID, target: keyArn } as const;
  const attach = () => auditedChange(context, entry, () => changeStored(context, start, withKey, start));
  return start.keyArn ? auditedChange(context, releaseEntry(start), attach) : attach();
}
