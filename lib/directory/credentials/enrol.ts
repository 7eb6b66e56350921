import { randomUUID } from 'node:crypto';
import { checkAdoptable, createKey, publicKeyOf } from '../../aws/keys/lifecycle.ts';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { isKeyNotReady, wasTurnedDown } from '../../aws/runtime/kms-call.ts';
import { readItem } from '../../aws/store/read.ts';
import { create } from '../../aws/store/write.ts';
import type { KeySpecName } from '../../basics/algorithms/algorithms.ts';
import { randomId } from '../../basics/encoding.ts';
import { invalidParameter, Refusal, unavailable } from '../../basics/errors.ts';
import { valuesForTrail } from '../../records/audit/values.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { userKey } from '../../records/items/user.ts';
import { notifyOfNewCredential } from '../../records/messages/changes.ts';
import { checkReachable } from '../../records/messages/send.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { claimKey } from './key-claims.ts';
import { type Policy, type PolicyChanges, sealChanges, withPolicy } from './policy.ts';
import { checkOwnerSets } from './sole-control.ts';
import { abandonEnrolment, closeEnrolment, openEnrolment } from './unfinished.ts';
import { leaveKeyWaiting, takeWaitingKey } from './waiting-keys.ts';

export type NewCredential = PolicyChanges &
  Pick<Credential, 'userID' | 'authMode' | 'rawScope'> & { keySpec?: KeySpecName; keyArn?: string };

/** What a credential that is made from a profile starts with. */
type Origin = Pick<Credential, 'credentialID' | 'certificateProfile' | 'issuance' | 'replaces' | 'onDemand'>;
type WithoutKey = Omit<Credential, 'keyArn' | 'keySpec' | 'keyOrigin' | 'publicKey'>;
type WantedKey = Pick<Credential, 'keySpec' | 'keyOrigin'> & { keyArn?: string };

/** Everything is checked before a key is touched, and the credential is written last, whole, in one item. */
export async function enrol(
  context: ActorContext,
  { userID, keySpec, keyArn, ...policy }: NewCredential,
  origin?: Origin,
) {
  const user = await readItem(context, userKey(userID));
  if (!user) throw invalidParameter('userID', 'the user was not found. Create it first');
  checkOwnerSets({ ownerSets: policy.ownerSets ?? undefined, keyOrigin: keyArn ? 'adopted' : 'created' }, policy);
  if (policy.otp) checkReachable(context, policy.otp, user);
  const credentialID = origin?.credentialID ?? randomUUID();
  if (user.status !== 'enabled') context.warnings.add('The user is disabled, so the credential cannot sign yet.');
  const createdAt = new Date().toISOString();
  const { changes, otpauthUri } = await sealChanges(context, { credentialID, userID }, policy);
  const { authMode, rawScope } = policy;
  const defaults = { status: 'enabled', SCAL: '2', multisign: 1, passkey: false } as const;
  const draft: WithoutKey = {
    ...withPolicy<Policy>({ ...defaults, authMode, rawScope, policyEpoch: randomId(9) }, changes),
    ...origin,
    collection: 'credential',
    credentialID,
    userID,
    owner: user.epoch,
    position: `${createdAt}#${credentialID}`,
    createdAt,
  };

  const wanted = await wantedKey(context, keySpec, keyArn);
  const credential = await (draft.onDemand ? idle(context, draft, wanted) : withKey(context, draft, wanted));
  await notifyOfNewCredential(context, user, credential);
  return { credential, otpauthUri };
}

async function wantedKey(context: ActorContext, keySpec?: KeySpecName, keyArn?: string): Promise<WantedKey> {
  if (keyArn === undefined) {
    if (keySpec) return { keySpec, keyOrigin: 'created' };
    throw new Refusal('missing_parameter', 'Send keySpec for a new key, or keyArn to adopt one');
  }
  const foundSpec = await checkAdoptable(context, keyArn);
  if (keySpec && keySpec !== foundSpec) throw invalidParameter('keySpec', `the key's spec is ${foundSpec}`);
  return { keySpec: foundSpec, keyOrigin: 'adopted', keyArn };
}

async function idle(context: ActorContext, draft: WithoutKey, wanted: WantedKey): Promise<Credential> {
  const credential: Credential = { ...draft, ...wanted, collection: 'idle' };
  await store(context, credential);
  return credential;
}

function store(context: ActorContext, credential: Credential) {
  const { userID, credentialID, keyArn } = credential;
  const entry = { event: 'credential.created', userID, credentialID, target: keyArn } as const;
  return auditedChange(context, { ...entry, values: valuesForTrail(credential) }, () =>
    create(context, credentialKey(credentialID), credential),
  );
}

async function withKey(context: ActorContext, draft: WithoutKey, { keySpec, keyOrigin, keyArn }: WantedKey) {
  const { credentialID } = draft;
  const enrolment = await openEnrolment(context, { credentialID, keyOrigin, keyArn });
  const close = (fresh: Context) => closeEnrolment(fresh, credentialID);
  try {
    const takenOver = keyArn ? undefined : await takeWaitingKey(context, credentialID, keySpec);
    keyArn ??= takenOver ?? (await createKey(context, keySpec, credentialID));
    if (!takenOver && !(await claimKey(context, keyArn, credentialID))) {
      throw new Refusal('conflict', 'The key named by keyArn already belongs to a credential', { field: 'keyArn' });
    }
    const publicKey = await publicKeyOf(context, keyArn, keyOrigin === 'created');
    const credential: Credential = { ...draft, keyArn, keySpec, keyOrigin, publicKey };
    // The record waits for the key, so that it can name it. A key that gets no credential is deleted.
    await store(context, credential);
    await cleanUp(context, 'close an enrolment', close);
    return credential;
  } catch (error) {
    const waiting = keyOrigin === 'created' && isKeyNotReady(error) && keyArn;
    if (waiting) {
      await cleanUp(context, 'keep a new key', (fresh) => leaveKeyWaiting(fresh, credentialID, waiting, keySpec));
      throw unavailable('The new key, which is kept and may need five minutes,', (error as Refusal).cause);
    }
    const abandon = (fresh: Context) => abandonEnrolment(fresh, { ...enrolment, keyArn });
    await cleanUp(context, 'undo an enrolment', !keyArn && wasTurnedDown(error) ? close : abandon);
    throw error;
  }
}
