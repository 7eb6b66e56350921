import type { Context } from '../../../aws/runtime/context.ts';
import { fingerprint } from '../../../basics/encoding.ts';
import { invalidParameter, isRefusal, Refusal } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import { writeAudit } from '../../../records/audit/record.ts';
import { decryptClaims } from '../../../records/tokens/claims.ts';
import type { FactorGuess } from '../../../signing/factor-checks/factors.ts';
import { type SignedIn, signInEntry, stillSignedIn, writeSession } from '../../sign-in/session.ts';
import { type SignInAnswer, signInWithForm } from '../../sign-in/with-form.ts';
import { finishProviderSignIn, startProviderSignIn } from '../../sign-in/with-provider.ts';
import { fromPlain, type Interaction, newTicket, resumeInteraction, type Ticket } from '../requests/interaction.ts';
import { attemptIdOf } from '../requests/one-answer.ts';
import { approve } from './approve.ts';
import { recordDenial } from './denial.ts';
import { giveConsent } from './give-consent.ts';
import { detourFor, OUTCOME_PARAMETER, readOutcome } from './provider-outcome.ts';
import { orRefusal, refuseStep, type Step, signInStep, stepAfterSignIn, wrongAccountStep } from './steps.ts';
import { findWayBack } from './way-back.ts';

/** What the form of any page posts. */
export interface FormAnswer extends FactorGuess, SignInAnswer {
  ticket?: string;
  decision?: 'approve' | 'deny';
  switchUser?: boolean;
  sendCode?: boolean;
  provider?: string;
  credentialID?: string;
}

export async function answerForm(context: Context, posted: FormAnswer, browserCookie?: string): Promise<Step> {
  const attemptId = await attemptIdOf(context, posted, browserCookie);
  const answer = { ...posted, attemptId };
  const entered = { username: posted.username?.slice(0, limits.identifierLength), credentialID: posted.credentialID };
  return resuming(context, { sealed: posted.ticket, use: 'form', browserCookie, attemptId }, (interaction, ticket) =>
    respond(context, { ...interaction, attemptId, entered }, ticket, answer),
  );
}

async function respond(context: Context, interaction: Interaction, ticket: Ticket, answer: FormAnswer): Promise<Step> {
  const { approval, consent, wrongAccount } = ticket;
  if (answer.switchUser && answer.decision !== 'deny') {
    return { ...(await signInStep(context, { ...interaction, switchingUser: true })), session: null };
  }
  // The client learns why its request failed, but not the outside identity of somebody who is no user here.
  if (wrongAccount?.userName) return refuseStep(context, interaction, fromPlain(wrongAccount.refusal));
  if (answer.decision === 'deny' || wrongAccount) return deny(context, interaction, ticket);
  if ((answer.decision === 'approve' || answer.sendCode) && approval)
    return approve(context, interaction, ticket, approval, answer);
  if (answer.decision === 'approve' && consent) return giveConsent(context, interaction, consent);
  if (approval || consent) throw invalidParameter('decision', 'it must be approve or deny');
  return signIn(context, interaction, ticket, answer);
}

/** Shows the page that a ticket was made for, as it would be now. */
export function showForm(context: Context, sealed: string | undefined, browserCookie?: string): Promise<Step> {
  return resuming(context, { sealed, use: 'form', browserCookie }, async (resumed, ticket) => {
    const { approval, consent, wrongAccount, entered } = ticket;
    const interaction = { ...resumed, entered };
    if (wrongAccount) {
      return wrongAccountStep(context, interaction, fromPlain(wrongAccount.refusal), wrongAccount.userName);
    }
    const problem = ticket.problem && fromPlain(ticket.problem);
    const shown = approval ?? consent;
    if (!shown) return signInStep(context, interaction, problem);
    const signedIn = await stillSignedIn(context, shown.signIn);
    return signedIn ? stepAfterSignIn(context, interaction, signedIn, problem) : signInStep(context, interaction);
  });
}

/** The browser is back from an identity provider. The `state` is the ticket that it left with. */
export function answerFromProvider(
  context: Context,
  providerId: string,
  callback: URLSearchParams,
  browserCookie?: string,
): Promise<Step> {
  const sealed = callback.get('state') ?? undefined;
  return resuming(context, { sealed, use: 'provider', browserCookie }, async (interaction, ticket) => {
    const outcome = callback.get(OUTCOME_PARAMETER);
    const detour = !outcome && (await detourFor(context, providerId, callback));
    if (detour) return { next: 'provider', url: detour };
    const signedIn = await orRefusal(
      outcome ? readOutcome(context, ticket, outcome) : finishProviderSignIn(context, providerId, ticket, callback),
    );
    const isStranger = signedIn instanceof Refusal && signedIn.reason === 'identity_not_linked';
    return isStranger ? wrongAccountStep(context, interaction, signedIn) : afterAttempt(context, interaction, signedIn);
  });
}

async function resuming(
  context: Context,
  sent: { sealed?: string; use: Ticket['use']; browserCookie?: string; attemptId?: string },
  proceed: (interaction: Interaction, ticket: Ticket) => Promise<Step>,
): Promise<Step> {
  const { sealed = '', use, browserCookie = '', attemptId } = sent;
  try {
    const { interaction, ticket } = await resumeInteraction(context, sealed, use, browserCookie);
    return await proceed(interaction, ticket);
  } catch (error) {
    // A ticket that has expired still says whose request it was.
    const ticket = await decryptClaims<Ticket>(context, sealed, use);
    if (!ticket) throw error;
    const { requestId, clientId, browser } = ticket;
    const isOwnBrowser = () => fingerprint(browserCookie) === browser;
    return findWayBack(context, error, { requestId, clientId, attemptId, isOwnBrowser });
  }
}

async function signIn(context: Context, interaction: Interaction, ticket: Ticket, answer: FormAnswer): Promise<Step> {
  const { client, request, switchingUser } = interaction;
  if (answer.provider) {
    const state = newTicket({ ...interaction, entered: undefined });
    const wishes = { forceSignIn: request.forceSignIn, switchingUser };
    const url = await orRefusal(startProviderSignIn(context, answer.provider, state, wishes));
    return isRefusal(url) ? signInStep(context, interaction, url) : { next: 'provider', url };
  }
  return afterAttempt(context, interaction, await orRefusal(signInWithForm(context, ticket, answer, client.clientId)));
}

async function afterAttempt(context: Context, interaction: Interaction, signedIn: SignedIn | Refusal) {
  if (isRefusal(signedIn)) return signInStep(context, interaction, signedIn);
  await writeAudit(context, signInEntry(signedIn.signIn, interaction.client.clientId));
  const step = await stepAfterSignIn(context, interaction, signedIn);
  return { ...step, session: await writeSession(context, signedIn.signIn) };
}

async function deny(context: Context, interaction: Interaction, { approval, consent }: Ticket): Promise<Step> {
  const step = await refuseStep(context, interaction, new Refusal('access_denied', 'The user denied the request'));
  const shown = approval ?? consent;
  if (shown) await recordDenial(context, interaction, shown.signIn.userID);
  return step;
}
