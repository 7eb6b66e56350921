import { scheduleKeyDeletion } from '../../aws/keys/lifecycle.ts';
import { isNewKey } from '../../aws/keys/sign.ts';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { erase, modify } from '../../aws/store/write.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { isFromAuthority, owedRevocations } from '../../records/items/issuance.ts';
import { userKey } from '../../records/items/user.ts';
import { notifyOfAdminChange } from '../../records/messages/changes.ts';
import { checkReachable } from '../../records/messages/send.ts';
import { resetGuessCounter } from '../../signing/factors/guess-counter.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { changedNames } from '../editing/changes.ts';
import { changeMember, type Member, readMember } from '../editing/members.ts';
import { releaseKey, retireKey } from './key-claims.ts';
import { type PolicyChanges, sealChanges, withPolicy } from './policy.ts';
import { remindSoon } from './reminders.ts';
import { checkAdminMayChange, checkOwnerSets } from './sole-control.ts';

const FORMER_CREDENTIALS = 20;

export function credentialMember(credentialID: string, userID?: string): Member<Credential> {
  return { kind: 'credential', key: credentialKey(credentialID), subject: { credentialID, userID } };
}

export function readCredential(context: Context, credentialID: string): Promise<Credential> {
  return readMember(context, credentialMember(credentialID));
}

/** Keeps the credential in the expiry index while its certificate matters and maintenance does not see to it. */
export function indexed(credential: Credential): Credential {
  const { status, revoked, issuance, chain } = credential;
  const isSeenTo = isFromAuthority(credential) && !issuance?.problem;
  return {
    ...credential,
    certificateExpiry: status === 'enabled' && !revoked && !isSeenTo ? chain?.notAfter : undefined,
  };
}

export async function updateCredential(
  context: ActorContext,
  credentialID: string,
  request: PolicyChanges & { locked?: false },
) {
  const { locked, ...policy } = request;
  const { userID } = await readCredential(context, credentialID);
  const owner = policy.otp && (await readItem(context, userKey(userID)));
  const { changes, otpauthUri } = await sealChanges(context, { credentialID, userID }, policy);
  const { changed, values } = changedNames(request);
  const credential = await changeMember(context, credentialMember(credentialID, userID), { changed, values }, (old) => {
    checkAdminMayChange(old, changed, policy);
    const next = withPolicy(old, changes);
    checkOwnerSets(next, policy);
    if (policy.otp) checkReachable(context, policy.otp, owner || {});
    return indexed(next);
  });
  await notifyOfAdminChange(context, credential, changed);
  await resetGuessCounter(context, credentialID, { misses: locked === false, steps: policy.totp !== undefined });
  return { credential, otpauthUri };
}

/** The record goes only after its key is dealt with, so a failure leaves a disabled credential to delete again. */
export async function deleteCredential(context: ActorContext, credentialID: string): Promise<void> {
  const credential = await readCredential(context, credentialID);
  const { userID, keyArn, keyOrigin, issuance } = credential;
  await auditedChange(context, { event: 'credential.deleted', userID, credentialID, target: keyArn }, async () => {
    if (keyOrigin === 'created') {
      const last = await modify(context, credentialKey(credentialID), (old) => indexed({ ...old, status: 'disabled' }));
      if (last?.ownerSets) await retireKey(context, keyArn);
      await scheduleKeyDeletion(context, keyArn, isNewKey(credential));
    }
    if (credential.chain) await keepInHistory(context, credential);
    await (issuance ? eraseWithReminder(context, credentialID) : erase(context, credentialKey(credentialID)));
  });
  await cleanUp(context, 'release a key', (fresh) => releaseKey(fresh, keyArn, credentialID));
}

/**
 * The revocations that a CA has still to confirm pass to the reminder, which maintenance removes once it has delivered
 * them. Only the record that was read is erased, so that a revocation which comes in between is not lost.
 */
async function eraseWithReminder(context: Context, credentialID: string): Promise<void> {
  const key = credentialKey(credentialID);
  for (let stored = await readItem(context, key); stored; stored = await readItem(context, key)) {
    const owed = stored.revoked && { reason: stored.revoked.reason, certificates: owedRevocations(stored) };
    await remindSoon(context, stored, owed);
    await erase(context, key, { condition: '#writeId = :read', values: { read: stored.writeId } });
  }
}

async function keepInHistory(context: Context, { credentialID, userID, owner }: Credential): Promise<void> {
  await modify(context, userKey(userID), (user) => {
    const formerCredentials = [...new Set([...(user.formerCredentials ?? []), credentialID])].slice(
      -FORMER_CREDENTIALS,
    );
    return user.epoch === owner ? { ...user, formerCredentials } : user;
  });
}
