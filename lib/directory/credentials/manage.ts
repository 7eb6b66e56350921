import type { Context } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { isFromAuthority } from '../../records/items/issuance.ts';
import { userKey } from '../../records/items/user.ts';
import { notifyOfAdminChange } from '../../records/messages/changes.ts';
import { checkReachable } from '../../records/messages/send.ts';
import { resetGuessCounter } from '../../signing/factor-checks/guess-counter.ts';
import type { ActorContext } from '../editing/actor.ts';
import { changedNames } from '../editing/changes.ts';
import { changeMember, type Member, readMember } from '../editing/members.ts';
import { type PolicyChanges, sealChanges, withPolicy } from './policy.ts';
import { checkAdminMayChange, checkOwnerSets } from './sole-control.ts';

export function credentialMember(credentialID: string, userID?: string): Member<Credential> {
  return { kind: 'credential', key: credentialKey(credentialID), subject: { credentialID, userID } };
}

export function readCredential(context: Context, credentialID: string): Promise<Credential> {
  return readMember(context, credentialMember(credentialID));
}

/** Keeps the credential in the expiry index while its certificate matters and maintenance does not see to it. */
export function indexed(credential: Credential): Credential {
  const { status, revoked, issuance, chain, keyArn, onDemand } = credential;
  const isSeenTo = onDemand || (isFromAuthority(credential) && !issuance?.problem);
  return {
    ...credential,
    collection: keyArn ? 'credential' : 'idle',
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
