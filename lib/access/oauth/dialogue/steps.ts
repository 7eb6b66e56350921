import type { Context } from '../../../aws/runtime/context.ts';
import { sha256 } from '../../../basics/encoding.ts';
import { isRefusal, type Refusal } from '../../../basics/errors.ts';
import { auditingRefusals } from '../../../records/audit/record.ts';
import { enabledProviders, type Provider } from '../../../records/items/provider.ts';
import type { User } from '../../../records/items/user.ts';
import { writeToken } from '../../../records/tokens/claims.ts';
import { triesLeft } from '../../../signing/factor-checks/guess-counter.ts';
import { asksForNothing } from '../../../signing/who-may-sign/consent.ts';
import { StillWaking } from '../../../signing/who-may-sign/wake.ts';
import type { SignedIn } from '../../sign-in/session.ts';
import { signInChallenge } from '../../sign-in/with-passkey.ts';
import { issueCode } from '../grants/code.ts';
import type { ReturnAddress, SigningAsk } from '../requests/authorization-request.ts';
import { type Interaction, newTicket, type Ticket, toPlain } from '../requests/interaction.ts';
import { type Answer, markAnswered } from '../requests/one-answer.ts';
import { type Consent, consentFingerprint, consentFor } from './consent.ts';
import { awakeOffersFor, type Offer, offerFingerprint, pickAmong } from './offer.ts';
import { sendPageCode } from './page-code.ts';
import { writeStatement } from './write-statement.ts';

export interface FormStep {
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
  /** How many wrong guesses would lock the credential, once it is known which one that is. At 0 it is locked. */
  triesLeft?: number;
}

export interface ConsentStep extends FormStep {
  next: 'consent';
  user: User;
  consent: Consent;
}

/** The person has proved who they are, but that account cannot answer the request. */
export interface WrongAccountStep extends FormStep {
  next: 'wrong-account';
  refusal: Refusal;
  userName?: string;
}

/** A key on demand, or its certificate, is on its way. Showing the form again goes on to the approval. */
export interface WaitStep extends FormStep {
  next: 'wait';
  retryAfterSeconds: number;
}

export type PageStep = SignInStep | ApprovalStep | WaitStep | ConsentStep | WrongAccountStep;

export interface ReturnStep extends Pick<ReturnAddress, 'redirectUri' | 'state'> {
  next: 'return';
  answer: Answer;
}

/** What the browser gets next. `session` replaces its session cookie, and `null` removes it. */
export type Step = (PageStep | ReturnStep | { next: 'provider'; url: string }) & {
  session?: string | null;
};

export async function signInStep(context: Context, interaction: Interaction, problem?: Refusal): Promise<Step> {
  const ticket = newTicket(interaction, problem);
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
  const ticket: Ticket = { ...newTicket(interaction, problem), approval: { signIn, offer: offerFingerprint(offers) } };
  const byPasskey = offers.find(({ credential }) => credential.passkey);
  const passkeyChallenge = byPasskey && sha256(writeStatement(context.settings, interaction, ticket, byPasskey));
  const picked = pickAmong(offers, interaction.entered?.credentialID)?.credential;
  return {
    next: 'approve',
    interaction,
    ticket: await writeToken(context, ticket),
    user,
    ask,
    offers,
    passkeyChallenge,
    triesLeft: picked && !asksForNothing(picked) ? await triesLeft(context, picked.credentialID) : undefined,
    problem,
  };
}

async function waitStep(
  context: Context,
  interaction: Interaction,
  { signIn }: SignedIn,
  { retryAfterSeconds = 1 }: Refusal,
): Promise<Step> {
  const ticket: Ticket = { ...newTicket(interaction), approval: { signIn, offer: '' } };
  return { next: 'wait', interaction, ticket: await writeToken(context, ticket), retryAfterSeconds };
}

export async function consentStep(
  context: Context,
  interaction: Interaction,
  { user, signIn }: SignedIn,
  { consent, problem }: Pick<ConsentStep, 'consent' | 'problem'>,
): Promise<Step> {
  const ticket: Ticket = {
    ...newTicket(interaction, problem),
    consent: { signIn, offer: consentFingerprint(consent) },
  };
  return { next: 'consent', interaction, ticket: await writeToken(context, ticket), user, consent, problem };
}

export async function wrongAccountStep(
  context: Context,
  interaction: Interaction,
  refusal: Refusal,
  userName?: string,
): Promise<Step> {
  const ticket: Ticket = { ...newTicket(interaction), wrongAccount: { refusal: toPlain(refusal), userName } };
  return { next: 'wrong-account', interaction, ticket: await writeToken(context, ticket), refusal, userName };
}

export function returnStep({ redirectUri, state }: Omit<ReturnAddress, 'client'>, answer: Answer): Step {
  return { next: 'return', redirectUri, state, answer };
}

/** Ends the request with an error for the client. */
export async function refuseStep(context: Context, interaction: Interaction, refusal: Refusal): Promise<Step> {
  await markAnswered(context, interaction, { refusal });
  return returnStep(interaction.request, { refusal });
}

/** A request to sign always goes on to ask. Any other asks only where signing in would give more than it seems to. */
export async function stepAfterSignIn(
  context: Context,
  interaction: Interaction,
  signedIn: SignedIn,
  problem?: Refusal,
): Promise<Step> {
  const ask = interaction.request.signing;
  if (ask) {
    const show = async (offers: Offer[]) => {
      const picked = pickAmong(offers, interaction.entered?.credentialID);
      problem ??=
        picked &&
        (await sendPageCode(context, picked.credential, signedIn.user, { clientId: interaction.client.clientId }));
      return approvalStep(context, interaction, signedIn, { ask, offers, problem });
    };
    return withOffers(context, interaction, signedIn, ask, show);
  }
  const { user } = signedIn;
  const consent = await orRefusal(consentFor(context, interaction, user));
  if (isRefusal(consent)) return wrongAccountStep(context, interaction, consent, user.name ?? user.userID);
  if (consent) return consentStep(context, interaction, signedIn, { consent, problem });
  return returnStep(interaction.request, { code: await issueCode(context, interaction, signedIn) });
}

/** Credentials are looked at only once the user is known, so that a request tells nothing about anybody else's. */
export async function withOffers(
  context: Context,
  interaction: Interaction,
  signedIn: SignedIn,
  ask: SigningAsk,
  proceed: (offers: Offer[]) => Promise<Step>,
): Promise<Step> {
  const { user } = signedIn;
  const { clientId, scopes } = interaction.request;
  const attempt = { operation: 'approve', clientId, userID: user.userID, credentialID: ask.credentialID };
  const find = () => auditingRefusals(context, attempt, () => awakeOffersFor(context, user, ask, { clientId, scopes }));
  const offers = await orRefusal(find());
  if (!isRefusal(offers)) return proceed(offers);
  if (offers instanceof StillWaking) return waitStep(context, interaction, signedIn, offers);
  if (offers.reason !== 'credential_unknown') return refuseStep(context, interaction, offers);
  return wrongAccountStep(context, interaction, offers, user.name ?? user.userID);
}

/** A refusal as a value, for steps that go on after one. An outage is thrown, and leaves the request open. */
export function orRefusal<Result>(work: Promise<Result>): Promise<Result | Refusal> {
  return work.catch((error) => {
    if (isRefusal(error) && (error.reason !== 'unavailable' || error instanceof StillWaking)) return error;
    throw error;
  });
}
