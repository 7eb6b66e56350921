import type { Context } from '../../../aws/runtime/context.ts';
import { isRefusal, Refusal } from '../../../basics/errors.ts';
import type { Credential } from '../../../records/items/credential.ts';
import type { User } from '../../../records/items/user.ts';
import { hasOpenCode, sendCode } from '../../../signing/factor-checks/online-code.ts';

/**
 * Sends the online code for an approval page, and returns the problem for that page to show. Unless the person asked
 * for a new one, a code that is still open stays, so that a reload sends nothing.
 */
export async function sendPageCode(
  context: Context,
  credential: Credential,
  user: User,
  { isAskedFor, clientId }: { isAskedFor?: boolean; clientId?: string },
) {
  if (!credential.otp || (!isAskedFor && (await hasOpenCode(context, credential)))) return undefined;
  try {
    await sendCode(context, credential, user, clientId);
    return undefined;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (['too_many_codes', 'pin_locked', 'otp_locked'].includes(error.reason)) return error;
    context.log({ level: 'warn', message: 'A code was not sent', requestId: context.requestId, cause: error.message });
    return new Refusal('code_not_sent', error.message);
  }
}
