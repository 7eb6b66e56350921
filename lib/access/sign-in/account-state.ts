import type { Context } from '../../aws/runtime/context.ts';
import { decryptClaims } from '../../records/tokens/claims.ts';
import type { FormTicket } from './form-ticket.ts';

export const ACCOUNT_SIGN_IN_PATH = '/account/sign-in';

/** A provider has one redirect URI, so the `state` says whether a sign-in there began at the account pages. */
export interface AccountState extends FormTicket {
  isForAccount?: true;
}

export async function isAccountSignIn(context: Context, state: string): Promise<boolean> {
  return (await decryptClaims<AccountState>(context, state, 'provider'))?.isForAccount === true;
}

/** Where enrolment takes a provider's answer. */
export function accountSignInUrl({ settings }: Context, providerId: string, callback: URLSearchParams): string {
  const query = new URLSearchParams(callback);
  query.set('provider', providerId);
  return `${settings.baseUrl}${ACCOUNT_SIGN_IN_PATH}?${query}`;
}
