import { readItem } from '../../aws/store/read.ts';
import { erase, modify } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import { hasDebts } from '../../records/items/issuance.ts';
import {
  heldFromNow,
  type Remains,
  type Reminder,
  remainsIn,
  reminderKey,
  settleReminder,
} from '../credentials/reminders.ts';
import { type ActorContext, auditedChange } from '../editing/actor.ts';
import { notFound } from '../editing/members.ts';
import { payDebts } from './debts.ts';

// The certificates of credentials that were deleted.

const matters = (remains: Remains) => remains.until >= epochSeconds() || hasDebts(remains);

/** As `revokeCredential`, for one that was deleted while a certificate of it was unexpired. */
export async function revokeRemains(context: ActorContext, credentialID: string, reason: RevocationReason) {
  const read = await readItem(context, reminderKey(credentialID));
  const found = read && remainsIn(read);
  if (!found || !matters(found)) throw notFound('credential');
  const revocation = { reason, at: epochSeconds() };
  const mark = () =>
    modify(context, reminderKey(credentialID), (old) => {
      const remains = remainsIn(old) ?? found;
      return { ...old, ...heldFromNow(), remains: { ...remains, revoked: remains.revoked ?? revocation } };
    });
  const entry = { event: 'credential.revoked', credentialID, userID: found.userID, description: reason } as const;
  const reminder = await (found.revoked ? mark() : auditedChange(context, entry, mark));
  if (!reminder?.remains) throw notFound('credential');
  return (await attendToRemains(context, reminder)).remains ?? reminder.remains;
}

/** Does what is owed for a credential that is gone, and removes its reminder once there is nothing left to revoke. */
export async function attendToRemains(context: ActorContext, reminder: Reminder) {
  const { credentialID, holder } = reminder;
  const key = reminderKey(credentialID);
  const start = remainsIn(reminder);
  if (!start || !matters(start)) {
    await erase(context, key, { condition: '#holder = :holder', values: { holder } });
    return {};
  }
  const { settle, failure } = await payDebts(context, { ...start, credentialID });
  const settled = await modify(context, key, (old) => {
    const remains = remainsIn(old) ?? start;
    return { ...old, owed: undefined, remains: { ...remains, issuance: remains.issuance && settle(remains.issuance) } };
  });
  await settleReminder(context, reminder);
  return { remains: settled?.remains, failure };
}
