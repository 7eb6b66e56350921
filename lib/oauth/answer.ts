import { signInWithPassword } from '../accounts/password-sign-in.ts';
import type { User } from '../accounts/user.ts';
import { writeAudit } from '../audit/record.ts';
import { invalidParameter, isRefusal, Refusal } from '../basics/errors.ts';
import type { Context } from '../context.ts';
import type { FactorGuess } from '../credentials/factors.ts';
import { finishProviderSignIn, startProviderSignIn } from '../federation/sign-in.ts';
import { signInWithPasskey } from '../passkeys/sign-in.ts';
import { approve } from './approve.ts';
import { type Interaction, resumeInteraction, type Ticket, writeSession } from './interaction.ts';
import { orRefusal, refuseStep, type Step, signInChallenge, signInStep, stepAfterSignIn } from './steps.ts';

/** What a sign-in or approval form posts. */
export interface FormAnswer extends FactorGuess {
  ticket?: string;
  decision?: 'approve' | 'deny';
  switchUser?: boolean;
  username?: string;
  password?: string;
  provider?: string;
  passkeyResponse?: string;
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
  const user = await orRefusal(finishProviderSignIn(context, providerId, ticket, callback));
  if (isRefusal(user, 'identity_not_linked')) throw user;
  return afterAttempt(context, interaction, user, `provider:${providerId}`);
}

async function signIn(context: Context, interaction: Interaction, ticket: Ticket, answer: FormAnswer): Promise<Step> {
  const { provider, passkeyResponse, username = '', password = '' } = answer;
  if (provider) {
    const url = await orRefusal(startProviderSignIn(context, provider, interaction));
    return isRefusal(url) ? signInStep(context, interaction, url) : { next: 'provider', url };
  }
  const attempt = passkeyResponse
    ? signInWithPasskey(context, passkeyResponse, signInChallenge(ticket), ticket.exp)
    : signInWithPassword(context, interaction.client.clientId, username.trim(), password);
  return afterAttempt(context, interaction, await orRefusal(attempt), passkeyResponse ? 'passkey' : 'password');
}

async function afterAttempt(context: Context, interaction: Interaction, user: User | Refusal, method: string) {
  if (isRefusal(user)) return signInStep(context, interaction, user);
  const signIn = { userID: user.userID, signInEpoch: user.signInEpoch, method };
  const step = await stepAfterSignIn(context, interaction, { user, signIn });
  return { ...step, session: await writeSession(context, signIn) };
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
