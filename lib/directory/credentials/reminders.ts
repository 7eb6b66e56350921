import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { keysOf } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { create, modify } from '../../aws/store/write.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import type { RevocationReason } from '../../formats/certificates/reading/revocation-reasons.ts';
import { type Credential, credentialKey, isReadyToReplace } from '../../records/items/credential.ts';
import { type IssuedCertificate, isFromAuthority, owedRevocations } from '../../records/items/issuance.ts';
import { ENROLMENT_SECONDS } from './key-claims.ts';

// Each credential of a profile has a reminder, which tells maintenance when to look at it next. Before any work on
// the credential, the reminder is set to two minutes from now, and after the work to the right time. So whatever a
// crash leaves undone is soon looked at again.

const AFTER_REFUSAL_SECONDS = 1800;
/** For a credential that is due but is not renewed as things stand, such as a disabled one. */
const LOOK_AGAIN_SECONDS = 3600;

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
  /** Revocations that a CA had not confirmed when their credential was deleted. */
  owed?: { reason: RevocationReason; certificates: IssuedCertificate[] };
}

type Subject = Pick<Credential, 'credentialID' | 'certificateProfile'>;

export const reminderKey = keysOf<Reminder>('directory', 'reminder');

export const listNameOf = (profileID: string | undefined) => `profile#${profileID}`;

export const heldFromNow = () => ({ holder: randomId(9), certificateExpiry: epochSeconds() + ENROLMENT_SECONDS });

export async function withReminder<Result>(context: Context, subject: Subject, work: () => Promise<Result>) {
  const reminder = await remindSoon(context, subject);
  try {
    return await work();
  } finally {
    await settleReminder(context, reminder);
  }
}

export async function remindSoon(context: Context, subject: Subject, owed?: Reminder['owed']): Promise<Reminder> {
  const { credentialID, certificateProfile } = subject;
  const listed = { collection: 'reminder', owner: listNameOf(certificateProfile), position: credentialID } as const;
  const reminder = { ...listed, credentialID, ...heldFromNow(), ...(owed && { owed }) };
  const key = reminderKey(credentialID);
  for (;;) {
    if (await modify(context, key, (old) => ({ ...old, ...reminder }))) return reminder;
    if (await create(context, key, reminder)) return reminder;
  }
}

/** If this fails, maintenance only looks sooner than it needs to. */
export function settleReminder(context: Context, { credentialID, holder }: Reminder): Promise<void> {
  return cleanUp(context, 'set a reminder', (fresh) =>
    modify(fresh, reminderKey(credentialID), async (reminder) => {
      const credential = await readItem(fresh, credentialKey(credentialID));
      if (!credential) return reminder;
      // Work that began later may still be under way, so then the time may only be brought forward.
      const promised = reminder.holder === holder ? undefined : reminder.certificateExpiry;
      return { ...reminder, certificateExpiry: earliest([dueTime(credential), promised]) };
    }),
  );
}

function dueTime(credential: Credential): number | undefined {
  const { issuance, chain, revoked } = credential;
  const now = epochSeconds();
  if (isReadyToReplace(credential)) return now;
  if (issuance?.order || owedRevocations(credential).length > 0) {
    return issuance?.problem?.isRefusal ? now + AFTER_REFUSAL_SECONDS : now;
  }
  const ahead = (...times: (number | undefined)[]) => earliest(times.filter((time) => time && time > now));
  const expiry = chain && chain.notAfter + 1;
  // A renewal that was under way may yet bring a certificate, which must be revoked too.
  if (revoked) return ahead(revoked.at + ENROLMENT_SECONDS, expiry);
  if (!isFromAuthority(credential)) return undefined;
  return ahead(issuance?.latest?.renewAt) ?? ahead(expiry, now + LOOK_AGAIN_SECONDS);
}

function earliest(times: (number | undefined)[]): number | undefined {
  const known = times.filter((time) => time !== undefined);
  return known.length > 0 ? Math.min(...known) : undefined;
}
