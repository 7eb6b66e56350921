import { randomInt } from 'node:crypto';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { matchesSealedDigest, type Sealed, sealDigest } from '../../aws/secrets/sealing.ts';
import { readItem } from '../../aws/store/read.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { invalidParameter } from '../../basics/errors.ts';
import { audited } from '../../records/audit/record.ts';
import type { Credential } from '../../records/items/credential.ts';
import type { User } from '../../records/items/user.ts';
import { addressOn, checkReachable, sendMessage } from '../../records/messages/send.ts';
import { counterKey, storeCode } from './guess-counter.ts';
import { countSend, uncountSend } from './send-limit.ts';

const CODE_MINUTES = 5;

const codePlace = (credentialID: string) => `online code ${credentialID}`;

/** A code is sealed together with these, so it ends when the credential's protection or the address changes. */
const bound = (code: string, { policyEpoch }: Credential, address = '') => JSON.stringify([code, policyEpoch, address]);

/** Sends the owner a new code, which replaces the last. */
export async function sendCode(
  context: Context,
  credential: Credential,
  owner: User,
  clientId?: string,
): Promise<void> {
  const { credentialID, otp: channel } = credential;
  if (!channel) throw invalidParameter('credentialID', 'the credential has no online code');
  const address = checkReachable(context, channel, owner);
  const code = String(randomInt(1_000_000)).padStart(6, '0');
  const sealed = await sealDigest(context, codePlace(credentialID), bound(code, credential, address));
  const sendId = randomId(6);
  await countSend(context, owner, sendId);
  try {
    await storeCode(context, credentialID, sealed, epochSeconds() + CODE_MINUTES * 60);
    const entry = { event: 'otp.sent', operation: channel, clientId, userID: owner.userID, credentialID } as const;
    await audited(context, entry, () =>
      sendMessage(context, channel, owner, ({ onlineCode }) => ({
        subject: onlineCode.subject,
        lines: [onlineCode.lead(code, context.settings.info.name), onlineCode.advice(CODE_MINUTES)],
      })),
    );
  } catch (error) {
    // An outage must not use up the owner's codes.
    await cleanUp(context, 'take back a code', (fresh) => uncountSend(fresh, owner, sendId));
    throw error;
  }
}

export function matchesCode(context: Context, credential: Credential, owner: User, sent: Sealed, typed: string) {
  const address = credential.otp && addressOn(context, credential.otp, owner);
  return matchesSealedDigest(context, codePlace(credential.credentialID), sent, bound(typed, credential, address));
}

/** Whether a code is out that is unused, and leaves at least a minute to type it. */
export async function hasOpenCode(context: Context, { credentialID }: Credential): Promise<boolean> {
  const { codeExpiresAt = 0, codeUsedBy } = (await readItem(context, counterKey(credentialID))) ?? {};
  return !codeUsedBy && codeExpiresAt > epochSeconds() + 60;
}

/** An approval has one field for a code. */
export function twoCodes(field: string) {
  return invalidParameter(field, 'a credential has an online code or an authenticator app (totp), not both');
}
