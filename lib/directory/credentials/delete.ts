import { scheduleKeyDeletion } from '../../aws/keys/lifecycle.ts';
import { isNewKey } from '../../aws/keys/sign.ts';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { readItem } from '../../aws/store/read.ts';
import { erase, modify } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { type Credential, credentialKey, namesOf } from '../../records/items/credential.ts';
import { importedSerial, unexpired, withoutOrder } from '../../records/items/issuance.ts';
import { userKey } from '../../records/items/user.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { dropClaim, retireKey } from './key-claims.ts';
import { indexed, readCredential } from './manage.ts';
import { releasePlace } from './per-user-limit.ts';
import { releaseKeys } from './release.ts';
import { type Remains, type Reminder, remindSoon, settleReminder } from './reminders.ts';

const FORMER_CREDENTIALS = 20;

/** The record goes only after its key is dealt with, so a failure leaves a disabled credential to delete again. */
export async function deleteCredential(context: ActorContext, credentialID: string): Promise<void> {
  const credential = await readCredential(context, credentialID);
  const { userID, keyArn, keyOrigin, issuance, onDemand } = credential;
  const lastingKey = onDemand ? undefined : keyArn;
  await auditedChange(context, { event: 'credential.deleted', userID, credentialID, target: keyArn }, async () => {
    if (keyOrigin === 'created') {
      const last = await modify(context, credentialKey(credentialID), (old) => indexed({ ...old, status: 'disabled' }));
      if (lastingKey && last?.ownerSets) await retireKey(context, lastingKey);
      if (lastingKey) await scheduleKeyDeletion(context, lastingKey, { keyIsNew: isNewKey(credential) });
    }
    if (namesOf(credential)?.issuerDN !== undefined) await keepInHistory(context, credential);
    const leavesRemains = issuance || importedSerial(credential);
    await (leavesRemains ? eraseWithReminder(context, credentialID) : erase(context, credentialKey(credentialID)));
  });
  if (issuance) await cleanUp(context, 'release a place', (fresh) => releasePlace(fresh, credential, credentialID));
  if (lastingKey) await cleanUp(context, 'release a key', (fresh) => dropClaim(fresh, lastingKey, credentialID));
  warnOfValidCertificates(context, credential);
}

/**
 * What it takes to revoke its certificates passes to the reminder, which maintenance removes once they have expired.
 * Only the record that was read is erased, so that no revocation or key which comes in between is lost.
 */
async function eraseWithReminder(context: ActorContext, credentialID: string): Promise<void> {
  const key = credentialKey(credentialID);
  let reminder: Reminder | undefined;
  for (let stored = await readItem(context, key); stored; stored = await readItem(context, key)) {
    reminder = await remindSoon(context, stored, remainsOf(stored));
    const hasKeysOnDemand = stored.onDemand && (stored.keyArn || stored.onDemand.released.length > 0);
    if (hasKeysOnDemand) await releaseKeys(context, stored, () => true);
    else await erase(context, key, { condition: '#writeId = :read', values: { read: stored.writeId } });
  }
  if (reminder) await settleReminder(context, reminder);
}

function remainsOf(credential: Credential): Remains {
  const { userID, revoked, chain, issuance } = credential;
  const certificates = unexpired(issuance?.certificates);
  const strays = issuance && withoutOrder({ ...credential, issuance }).strays;
  const until = Math.max(chain?.notAfter ?? 0, ...certificates.map(({ notAfter }) => notAfter));
  return { userID, revoked, issuance: { certificates, strays }, imported: importedSerial(credential), until };
}

function warnOfValidCertificates({ warnings }: Context, credential: Credential): void {
  const { credentialID, revoked, chain, issuance } = credential;
  if (revoked) return;
  if (unexpired(issuance?.certificates).some(({ unwanted }) => !unwanted)) {
    warnings.add(
      `The certificate of ${credentialID} stays valid. Until it expires, you can still revoke that credential.`,
    );
  }
  if (chain && importedSerial(credential) && chain.notAfter >= epochSeconds()) {
    warnings.add(
      `The certificate of ${credentialID} stays valid. Only its CA can revoke the serial number ${chain.serialNumber}.`,
    );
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
