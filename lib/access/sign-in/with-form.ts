import type { Context } from '../../aws/runtime/context.ts';
import type { FormTicket } from './form-ticket.ts';
import { type SignedIn, signedInAs } from './session.ts';
import { signInWithPasskey } from './with-passkey.ts';
import { signInWithPassword } from './with-password.ts';

/** What a sign-in form posts. */
export interface SignInAnswer {
  username?: string;
  password?: string;
  passkeyResponse?: string;
  /** The same when one post is sent twice, so that a double click is one guess. */
  attemptId?: string;
}

/** `clientId` names the application that asked for the sign-in, if one did. */
export async function signInWithForm(
  context: Context,
  ticket: FormTicket,
  { username = '', password = '', passkeyResponse, attemptId }: SignInAnswer,
  clientId?: string,
): Promise<SignedIn> {
  if (passkeyResponse)
    return signedInAs(await signInWithPasskey(context, passkeyResponse, ticket, clientId), 'passkey');
  return signedInAs(await signInWithPassword(context, clientId, username.trim(), password, attemptId), 'password');
}
