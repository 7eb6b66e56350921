import { writeAudit } from '../audit/record.ts';
import type { Context } from '../aws/context.ts';
import { invalidParameter, isRefusal, Refusal } from '../basics/errors.ts';
import type { FactorGuess } from '../credentials/factors.ts';
import type { SignedIn } from '../sign-in/session.ts';
import { writeSession } from '../sign-in/session.ts';
import { type SignInAnswer, signInWithForm } from '../sign-in/with-form.ts';
import { finishProviderSignIn, startProviderSignIn } from '../sign-in/with-provider.ts';
import { approve } from './approve.ts';
import { type Interaction, newTicket, resumeInteraction, type Ticket } from './interaction.ts';
import { orRefusal, refuseStep, type Step, signInStep, stepAfterSignIn } from './steps.ts';

/** What a sign-in or approval form posts. */
export interface FormAnswer extends FactorGuess, SignInAnswer {
  ticket?: string;
  decision?: 'approve' | 'deny';
  switchUser?: boolean;
  provider?: string;
  credentialID?: string;
}

export async function answerForm(context: Context, answer: FormAnswer, browserCookie?: string): Promise<Step> {
  const { interaction, ticket } = await resumeInteraction(context, answer.ticket, 'form', browserCookie);
  if (answer.decision === 'deny') return deny(context, interaction, ticket);
  if (answer.switchUser) return { ...(await signInStep(context, interaction)), session: null };
  if (!ticket.approval) return signIn(context, interaction, ticket, answer);
  if (answer.decision !== 'approve') throw invalidParameter('decision', 'it must be approve or deny');
  return approve(context, interaction, ticket, ticket.approval, answer);
}

/** The browser is back from an identity provider. The `state` is the ticket that it left with. */
export async function answerFromProvider(
  context: Context,
  providerId: string,
  callback: URLSearchParams,
  browserCookie?: string,
): Promise<Step> {
  const state = callback.get('state') ?? undefined;
  const { interaction, ticket } = await resumeInteraction(context, state, 'provider', browserCookie);
  const signedIn = await orRefusal(finishProviderSignIn(context, providerId, ticket, callback));
  if (isRefusal(signedIn, 'identity_not_linked')) throw signedIn;
  return afterAttempt(context, interaction, signedIn);
}

async function signIn(context: Context, interaction: Interaction, ticket: Ticket, answer: FormAnswer): Promise<Step> {
  const { client, request } = interaction;
  if (answer.provider) {
    const url = await orRefusal(startProviderSignIn(context, answer.provider, newTicket(interaction), request));
    return isRefusal(url) ? signInStep(context, interaction, url) : { next: 'provider', url };
  }
  return afterAttempt(context, interaction, await orRefusal(signInWithForm(context, ticket, answer, client.clientId)));
}

async function afterAttempt(context: Context, interaction: Interaction, signedIn: SignedIn | Refusal) {
  if (isRefusal(signedIn)) return signInStep(context, interaction, signedIn);
  const step = await stepAfterSignIn(context, interaction, signedIn);
  return { ...step, session: await writeSession(context, signedIn.signIn) };
}

async function deny(context: Context, interaction: Interaction, { approval }: Ticket): Promise<Step> {
  const step = await refuseStep(context, interaction, new Refusal('access_denied', 'The user denied the request'));
  if (!approval) return step;
  const { clientId, account, signing } = interaction.request;
  const { credentialID, hashes, description } = signing ?? {};
  const { userID } = approval.signIn;
  await writeAudit(context, { event: 'denied', clientId, userID, credentialID, account, hashes, description });
  return step;
}
