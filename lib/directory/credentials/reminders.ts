import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readSnapshot } from '../../aws/store/read.ts';
import { create, modify, replace } from '../../aws/store/write.ts';
import { backOff } from '../../basics/backoff.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import { type Credential, credentialKey } from '../../records/items/credential.ts';
import { type Debtor, hasDebts, type IssuedCertificate } from '../../records/items/issuance.ts';
import { debtsDueTime, dueTime, earliest } from './due-times.ts';
import { ENROLMENT_SECONDS } from './key-claims.ts';

// Each credential of a profile has a reminder, which tells maintenance when to look at it next. Before any work on
// the credential, the reminder is set to two minutes from now, and after the work to the right time. So whatever a
// crash leaves undone is soon looked at again.

/** Lambda ends a function by then. */
const LONGEST_WORK_SECONDS = 30;

/** What is kept of a deleted credential while one of its certificates is unexpired. */
export interface Remains extends Debtor {
  userID?: string;
  /** The serial number of a certificate that only its own CA can revoke. */
  imported?: string;
  /** When the last certificate expires. */
  until: number;
}

export interface Reminder {
  collection: 'reminder';
  credentialID: string;
  /** When it is due, under the name by which the index `byExpiry` sorts. Absent when nothing will be due. */
  certificateExpiry?: number;
  /** These two let the index `byOwner` list a profile's credentials. */
  owner: string;
  position: string;
  /** Names the last piece of work that began. */
  holder: string;
  /** Until when that work may be under way. A waking waits for it, so that parallel calls make one key and one order. */
  busyUntil?: number;
  remains?: Remains;
  /** What version 0.2.0 stored in place of `remains`. */
  owed?: { reason: RevocationReason; certificates: IssuedCertificate[] };
}

type Subject = Pick<Credential, 'credentialID' | 'certificateProfile'>;

export const reminderKey = keysOf<Reminder>('directory', 'reminder', ({ remains }) =>
  remains && hasDebts(remains) ? 3 : 1,
);

export function remainsIn({ remains, owed }: Reminder): Remains | undefined {
  if (remains || !owed) return remains;
  const { reason, certificates } = owed;
  const until = Math.max(0, ...certificates.map(({ notAfter }) => notAfter));
  return { issuance: { certificates }, revoked: { reason, at: epochSeconds() }, until };
}

export const listNameOf = (profileID: string | undefined) => `profile#${profileID}`;

export function heldFromNow() {
  const now = epochSeconds();
  return { holder: randomId(9), busyUntil: now + LONGEST_WORK_SECONDS, certificateExpiry: now + ENROLMENT_SECONDS };
}

export const isBusy = ({ busyUntil = 0 }: Reminder) => busyUntil > epochSeconds();

export async function withReminder<Result>(context: Context, subject: Subject, work: () => Promise<Result>) {
  const reminder = await remindSoon(context, subject);
  try {
    return await work();
  } finally {
    await settleReminder(context, reminder);
  }
}

export async function remindSoon(context: Context, subject: Subject, remains?: Remains): Promise<Reminder> {
  const { credentialID, certificateProfile } = subject;
  const listed = { collection: 'reminder', owner: listNameOf(certificateProfile), position: credentialID } as const;
  const reminder = { ...listed, credentialID, ...heldFromNow(), ...(remains && { remains }) };
  const key = reminderKey(credentialID);
  // While earlier work may be under way, neither holds the reminder, so the first to end cannot put it off for the other.
  const joined = (old: Reminder) => ({ ...old, ...reminder, ...(isBusy(old) && { holder: randomId(9) }) });
  for (;;) {
    if (await modify(context, key, joined)) return reminder;
    if (await create(context, key, reminder)) return reminder;
  }
}

/** If this fails, maintenance only looks sooner than it needs to. */
export function settleReminder(context: Context, { credentialID, holder }: Reminder): Promise<void> {
  const key = reminderKey(credentialID);
  return cleanUp(context, 'set a reminder', async (fresh) => {
    for (let attempt = 0; ; attempt++) {
      const found = await readSnapshot(fresh, [key, credentialKey(credentialID)]);
      const [reminder, credential] = [found.get(key), found.get(credentialKey(credentialID))];
      const remains = reminder && remainsIn(reminder);
      if (!reminder || !(credential || remains)) return;
      const due = credential ? dueTime(credential) : remains && (debtsDueTime(remains) ?? remains.until + 1);
      // Other work may still be under way, so then the time may only be brought forward.
      const later = reminder.holder === holder ? undefined : reminder;
      const times = { busyUntil: later?.busyUntil, certificateExpiry: earliest([due, later?.certificateExpiry]) };
      if (await replace(fresh, key, reminder, { ...reminder, ...times })) return;
      await backOff(attempt, 10, 200);
    }
  });
}
