import { auditingRefusals } from '../audit/record.ts';
import type { Context } from '../aws/context.ts';
import { sha256 } from '../basics/encoding.ts';
import { isRefusal, type Refusal } from '../basics/errors.ts';
import { enabledProviders, type Provider } from '../records/provider.ts';
import type { User } from '../records/user.ts';
import type { SignedIn } from '../sign-in/session.ts';
import { signInChallenge } from '../sign-in/with-passkey.ts';
import { writeToken } from '../tokens/claims.ts';
import type { ReturnAddress, SigningAsk } from './authorization-request.ts';
import { issueCode } from './code.ts';
import { type Interaction, markAnswered, newTicket, type Ticket } from './interaction.ts';
import { type Offer, offerFingerprint, offersFor } from './offer.ts';
import { writeStatement } from './write-statement.ts';

interface FormStep {
  interaction: Interaction;
  ticket: string;
  /** Why the form is shown again. */
  problem?: Refusal;
}

export interface SignInStep extends FormStep {
  next: 'sign-in';
  providers: Provider[];
  passkeyChallenge: Uint8Array;
}

export interface ApprovalStep extends FormStep {
  next: 'approve';
  user: User;
  ask: SigningAsk;
  offers: Offer[];
  passkeyChallenge?: Uint8Array;
}

export interface ReturnStep extends Pick<ReturnAddress, 'redirectUri' | 'state'> {
  next: 'return';
  answer: { code: string } | { refusal: Refusal };
}

/** What the browser gets next. `session` replaces its session cookie, and `null` removes it. */
export type Step = (SignInStep | ApprovalStep | ReturnStep | { next: 'provider'; url: string }) & {
  session?: string | null;
};

export async function signInStep(context: Context, interaction: Interaction, problem?: Refusal): Promise<Step> {
  const ticket = newTicket(interaction);
  return {
    next: 'sign-in',
    interaction,
    ticket: await writeToken(context, ticket),
    providers: await enabledProviders(context),
    passkeyChallenge: signInChallenge(ticket),
    problem,
  };
}

export async function approvalStep(
  context: Context,
  interaction: Interaction,
  { user, signIn }: SignedIn,
  { ask, offers, problem }: Pick<ApprovalStep, 'ask' | 'offers' | 'problem'>,
): Promise<Step> {
  const ticket: Ticket = { ...newTicket(interaction), approval: { signIn, offer: offerFingerprint(offers) } };
  const byPasskey = offers.find(({ credential }) => credential.passkey);
  const passkeyChallenge = byPasskey && sha256(writeStatement(context.settings, interaction, ticket, byPasskey));
  const sealed = await writeToken(context, ticket);
  return { next: 'approve', interaction, ticket: sealed, user, ask, offers, passkeyChallenge, problem };
}

export function returnStep({ redirectUri, state }: Omit<ReturnAddress, 'client'>, answer: ReturnStep['answer']): Step {
  return { next: 'return', redirectUri, state, answer };
}

/** Ends the request with an error for the client. */
export async function refuseStep(context: Context, interaction: Interaction, refusal: Refusal): Promise<Step> {
  await markAnswered(context, interaction);
  return returnStep(interaction.request, { refusal });
}

/** Signing in is all that a service request needs. A request to sign always goes on to ask. */
export async function stepAfterSignIn(context: Context, interaction: Interaction, signedIn: SignedIn): Promise<Step> {
  const ask = interaction.request.signing;
  if (!ask) return returnStep(interaction.request, { code: await issueCode(context, interaction, signedIn) });
  return withOffers(context, interaction, signedIn, ask, (offers) =>
    approvalStep(context, interaction, signedIn, { ask, offers }),
  );
}

/** Credentials are looked at only once the user is known, so that a request tells nothing about anybody else's. */
export async function withOffers(
  context: Context,
  interaction: Interaction,
  { user }: SignedIn,
  ask: SigningAsk,
  proceed: (offers: Offer[]) => Promise<Step>,
): Promise<Step> {
  const { clientId, scopes } = interaction.request;
  const attempt = { operation: 'approve', clientId, userID: user.userID, credentialID: ask.credentialID };
  const offers = await orRefusal(auditingRefusals(context, attempt, () => offersFor(context, user, ask, scopes)));
  return isRefusal(offers) ? refuseStep(context, interaction, offers) : proceed(offers);
}

/** A refusal as a value, for steps that go on after one. An outage is thrown, and leaves the request open. */
export function orRefusal<Result>(work: Promise<Result>): Promise<Result | Refusal> {
  return work.catch((error) => {
    if (isRefusal(error) && error.reason !== 'unavailable') return error;
    throw error;
  });
}
