import type { Context } from '../../aws/runtime/context.ts';
import { isFirstUse } from '../../aws/store/once.ts';
import { sha256, toBase64 } from '../../basics/encoding.ts';
import { isRefusal } from '../../basics/errors.ts';
import { auditSparingly } from '../../records/audit/sparingly.ts';
import { linkedUser, passkeyLink } from '../../records/items/links.ts';
import type { User } from '../../records/items/user.ts';
import { checkCeremony, passkeyRefusal, readAssertion, verifyAssertion } from '../../signing/passkeys/assertion.ts';
import { recordPasskeyUse } from '../../signing/passkeys/last-use.ts';
import type { FormTicket } from './form-ticket.ts';

export function signInChallenge({ nonce }: FormTicket): Buffer {
  return sha256(`sign-in ${nonce}`);
}

export async function signInWithPasskey(
  context: Context,
  posted: string,
  ticket: FormTicket,
  clientId?: string,
): Promise<User> {
  const challenge = signInChallenge(ticket);
  const ceremony = readAssertion(posted);
  const { id, assertion } = ceremony;
  const user = await linkedUser(context, passkeyLink(id));
  try {
    const publicKey = user?.passkeys.find((passkey) => passkey.id === id)?.publicKey;
    if (!publicKey || user?.status !== 'enabled') throw passkeyRefusal('was not made by a registered passkey');
    checkCeremony(ceremony, user);
    verifyAssertion(assertion, { publicKey, challenge, serviceUrl: context.settings.baseUrl });
    const isFresh = await isFirstUse(context, ['passkey sign-in', toBase64(challenge)], ticket.exp);
    if (!isFresh) throw passkeyRefusal('was used before');
    await recordPasskeyUse(context, user, publicKey);
    return user;
  } catch (error) {
    // A passkey's id is no secret, and failures are not delayed as wrong passwords are.
    if (user && isRefusal(error, 'passkey_failed')) {
      const attempt = { operation: 'sign-in', method: 'passkey', clientId, userID: user.userID, target: id };
      await auditSparingly(context, `passkey ${user.userID}`, { event: 'refused', ...attempt, reason: error.reason });
    }
    throw error;
  }
}

/** WebAuthn's request options. With no passkeys named, the browser offers any that it has for this site. */
export function assertionOptions({ settings }: Context, challenge: Uint8Array, passkeys: User['passkeys'] = []) {
  return {
    challenge: Buffer.from(challenge).toString('base64url'),
    rpId: new URL(settings.baseUrl).hostname,
    userVerification: 'required',
    allowCredentials: passkeys.map(({ id, transports }) => ({ type: 'public-key', id, transports })),
  };
}
