import { linkedUser, passkeyLink } from '../accounts/links.ts';
import type { User } from '../accounts/user.ts';
import { toBase64 } from '../basics/encoding.ts';
import type { Context } from '../context.ts';
import { isFirstUse } from '../store/once.ts';
import { passkeyRefusal, readAssertion, verifyAssertion } from './assertion.ts';

export async function signInWithPasskey(
  context: Context,
  posted: string,
  challenge: Uint8Array,
  challengeExpiresAt: number,
): Promise<User> {
  const { id, ...assertion } = readAssertion(posted);
  const user = await linkedUser(context, passkeyLink(id));
  const publicKey = user?.passkeys.find((passkey) => passkey.id === id)?.publicKey;
  if (!publicKey || user?.status !== 'enabled') throw passkeyRefusal('was not made by a registered passkey');
  verifyAssertion(assertion, { publicKey, challenge, serviceUrl: context.settings.baseUrl });
  if (await isFirstUse(context, ['passkey sign-in', toBase64(challenge)], challengeExpiresAt)) return user;
  throw passkeyRefusal('was used before');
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
