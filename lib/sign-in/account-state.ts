import type { Context } from '../aws/context.ts';
import { decryptClaims } from '../tokens/claims.ts';
import type { FormTicket } from './form-ticket.ts';

/** A provider has one redirect URI, so the `state` says whether a sign-in there began at the account pages. */
export interface AccountState extends FormTicket {
  isForAccount?: true;
}

export async function isAccountSignIn(context: Context, state: string): Promise<boolean> {
  return (await decryptClaims<AccountState>(context, state, 'provider'))?.isForAccount === true;
}
