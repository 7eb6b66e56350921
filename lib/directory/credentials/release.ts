import { scheduleKeyDeletion } from '../../aws/keys/lifecycle.ts';
import { isNewKey } from '../../aws/keys/sign.ts';
import { modify } from '../../aws/store/write.ts';
import { Refusal } from '../../basics/errors.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { hasLapsed } from '../../records/items/credential-key.ts';
import { withoutOrder } from '../../records/items/issuance.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { indexed } from './manage.ts';

// A key on demand leaves its credential by one write, which also lists it for deletion. Deleting it first would lose
// the race with a renewal, and leave a fresh certificate on a dead key.

export function withoutKey<Target extends Credential>(credential: Target): Target {
  const { keyArn, onDemand, issuance } = credential;
  if (!keyArn || !onDemand || !issuance) return credential;
  return {
    ...credential,
    keyArn: undefined,
    publicKey: undefined,
    chain: undefined,
    issuance: { ...withoutOrder({ ...credential, issuance }), latest: undefined },
    onDemand: { names: onDemand.names, released: [...onDemand.released, keyArn] },
  };
}

export function releaseEntry({ userID, credentialID, keyArn, chain }: Credential) {
  return {
    event: 'key.released',
    userID,
    credentialID,
    target: keyArn,
    certificateSerial: chain?.serialNumber,
  } as const;
}

/** Takes the key away if it `isOver`, and has all deleted that were taken away. Undefined if the credential is gone. */
export async function releaseKeys(context: ActorContext, start: Credential, isOver = hasLapsed) {
  const key = credentialKey(start.credentialID);
  const release = () =>
    modify(context, key, (stored) => {
      if (stored.keyArn !== start.keyArn) return stored;
      if (isOver(stored)) return indexed(withoutKey(stored));
      throw new Refusal('conflict', 'The key got a new certificate just in time');
    });
  const credential = start.keyArn && isOver(start) ? await auditedChange(context, releaseEntry(start), release) : start;

  const released = credential?.onDemand?.released ?? [];
  if (released.length === 0) return credential;
  const createdAt = start.onDemand?.keySince;
  const kind = { onDemand: true, keyIsNew: createdAt !== undefined && isNewKey({ createdAt }) };
  await Promise.all(released.map((keyArn) => scheduleKeyDeletion(context, keyArn, kind)));
  return modify(context, key, ({ onDemand, ...stored }) => ({
    ...stored,
    onDemand: onDemand && { ...onDemand, released: onDemand.released.filter((each) => !released.includes(each)) },
  }));
}
