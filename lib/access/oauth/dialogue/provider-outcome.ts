import type { Context } from '../../../aws/runtime/context.ts';
import { isFirstUse } from '../../../aws/store/once.ts';
import { readItem } from '../../../aws/store/read.ts';
import { epochSeconds } from '../../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../../basics/errors.ts';
import { providerKey, providerRedirectUri } from '../../../records/items/provider.ts';
import type { SignIn } from '../../../records/items/sign-in.ts';
import { decryptLiveClaims, writeToken } from '../../../records/tokens/claims.ts';
import { accountSignInUrl } from '../../sign-in/account-state.ts';
import type { FormTicket } from '../../sign-in/form-ticket.ts';
import { type SignedIn, stillSignedIn } from '../../sign-in/session.ts';
import { fromPlain, type PlainRefusal, toPlain } from '../requests/interaction.ts';

// Only enrolment may make a user, and it takes no other function's word for who signed in. So the answer of a provider
// with `createUsers` is passed on to enrolment, which redeems the code and sends the browser back with the outcome.

export const OUTCOME_PARAMETER = 'enrolment_outcome';

interface Outcome {
  use: 'provider-outcome';
  exp: number;
  /** Of the ticket that the browser left with. */
  nonce: string;
  signIn?: SignIn;
  refusal?: PlainRefusal;
}

/** Where to send the provider's answer, if it is enrolment's to check. */
export async function detourFor(context: Context, providerId: string, callback: URLSearchParams) {
  const createsUsers = (await readItem(context, providerKey(providerId)))?.createUsers;
  return createsUsers && accountSignInUrl(context, providerId, callback);
}

export async function outcomeUrl(
  context: Context,
  sent: { providerId: string; state: string; ticket: FormTicket },
  result: SignedIn | Refusal,
): Promise<string> {
  const outcome = await writeToken<Outcome>(context, {
    use: 'provider-outcome',
    exp: epochSeconds() + context.settings.lifetimes.authorizationCode,
    nonce: sent.ticket.nonce,
    ...(isRefusal(result) ? { refusal: toPlain(result) } : { signIn: result.signIn }),
  });
  const query = new URLSearchParams({ state: sent.state, [OUTCOME_PARAMETER]: outcome });
  return `${providerRedirectUri(context.settings, encodeURIComponent(sent.providerId))}?${query}`;
}

/** It works once, and only with the ticket that it was made for. */
export async function readOutcome(context: Context, { nonce }: FormTicket, sealed: string): Promise<SignedIn> {
  const outcome = await decryptLiveClaims<Outcome>(context, sealed, 'provider-outcome');
  if (outcome?.nonce === nonce && (await isFirstUse(context, ['provider outcome', nonce], outcome.exp))) {
    if (outcome.refusal) throw fromPlain(outcome.refusal);
    const signedIn = outcome.signIn && (await stillSignedIn(context, outcome.signIn));
    if (signedIn) return signedIn;
  }
  throw new Refusal('provider_failed', 'Sign-in at the identity provider failed: its answer has expired or was used');
}
