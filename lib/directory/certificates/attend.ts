import { readItem, readSnapshot } from '../../aws/store/read.ts';
import { replace } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import type { RevocationChecker } from '../../formats/revocation/checker.ts';
import { profileKey } from '../../records/items/certificate-profile.ts';
import { credentialKey } from '../../records/items/credential.ts';
import { hasLapsed } from '../../records/items/credential-key.ts';
import { hasDebts, isFromAuthority } from '../../records/items/issuance.ts';
import { userKey } from '../../records/items/user.ts';
import { deleteCredential } from '../credentials/delete.ts';
import { releaseKeys } from '../credentials/release.ts';
import { heldFromNow, reminderKey, settleReminder } from '../credentials/reminders.ts';
import { retireReplaced } from '../credentials/replacement.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changeStored, hasProfile, type ProfileCredential, withIssuance } from './issuance-state.ts';
import { takeUpNext } from './next-certificate.ts';
import { pursueOrder } from './order.ts';
import { attendToRemains } from './remains.ts';
import { deliverRevocations } from './revoke.ts';
import { checkBeforeRenewal, checkerForRun } from './status-check.ts';

/** A CA that takes longer than this over an order counts as a problem. */
const SLOW_SECONDS = 900;

/** Does what is due for one credential, unless another run has taken it. Answers whether all is well with it. */
export async function attendTo(
  context: ActorContext,
  credentialID: string,
  checker = checkerForRun(),
): Promise<boolean> {
  const read = await readItem(context, reminderKey(credentialID));
  if (read?.certificateExpiry === undefined || read.certificateExpiry > epochSeconds()) return true;
  const reminder = { ...read, ...heldFromNow() };
  if (!(await replace(context, reminderKey(credentialID), read, reminder))) return true;

  const stored = await readItem(context, credentialKey(credentialID));
  if (!stored || !hasProfile(stored)) {
    // One without a profile has a reminder only if its deletion failed, and then there are no remains.
    const { failure } = await attendToRemains(context, stored ? { ...reminder, remains: undefined } : reminder);
    if (failure) throw failure;
    return true;
  }
  const credential = await checkBeforeRenewal(context, await takeUpNext(context, checker, stored), checker);
  const work = stored.onDemand ? tidyOnDemand(context, credential) : doWhatIsDue(context, credential, checker);
  const { order, problem } = (await work).issuance;
  if (credential.replaces) await retireReplaced(context, credentialID);
  await settleReminder(context, reminder);
  return !problem && !(order && order.since + SLOW_SECONDS < epochSeconds());
}

/** Nothing is ordered unasked, but what a CA has taken on is collected. */
async function tidyOnDemand(context: ActorContext, start: ProfileCredential): Promise<ProfileCredential> {
  let credential = start;
  if (start.issuance.order?.ticket && !hasLapsed(start)) {
    ({ credential } = await pursueOrder(context, start, await readItem(context, profileKey(start.certificateProfile))));
  }
  const released = await releaseKeys(context, await deliverRevocations(context, credential));
  return released && hasProfile(released) ? released : credential;
}

async function doWhatIsDue(
  context: ActorContext,
  start: ProfileCredential,
  checker: RevocationChecker,
): Promise<ProfileCredential> {
  const { credentialID, userID, certificateProfile, chain, revoked, issuance } = start;
  const found = await readSnapshot(context, [profileKey(certificateProfile), userKey(userID)]);
  const [profile, user] = [found.get(profileKey(certificateProfile)), found.get(userKey(userID))];
  // No CA is asked to vouch again for somebody who has left, or for a key that was stopped.
  const isInUse =
    start.status === 'enabled' && !start.stopped && user?.epoch === start.owner && user.status === 'enabled';
  const isRenewalDue =
    isFromAuthority(start) &&
    !issuance.next &&
    profile?.renew !== false &&
    (issuance.latest?.renewAt ?? 0) <= epochSeconds();
  const isWanted = !revoked && (!chain || (isInUse && (issuance.order !== undefined || isRenewalDue)));

  let credential = start;
  if (isWanted || issuance.order?.ticket) {
    ({ credential } = await pursueOrder(context, start, profile, { refusalEndsIt: !isWanted, checker }));
  } else if (issuance.order || (issuance.problem && !hasDebts(start))) {
    const closed = { order: undefined, problem: undefined };
    credential = await changeStored(context, start, (stored) => withIssuance(stored, closed));
  }
  credential = await deliverRevocations(context, credential);

  const hasExpired = isFromAuthority(credential) && (credential.chain?.notAfter ?? 0) < epochSeconds();
  if (profile?.renew === false && hasExpired && !credential.issuance.order) {
    await deleteCredential(context, credentialID);
  }
  return credential;
}
