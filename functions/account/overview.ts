import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import type { AccountSession } from '../../lib/directory/account-page/account-session.ts';
import { outOfDate, readOwned } from '../../lib/directory/credentials/owner-factors.ts';
import { registrationOptions } from '../../lib/directory/users/passkey-registration.ts';
import { lockedAmong } from '../../lib/signing/factors/guess-counter.ts';
import { credentialsOf } from '../../lib/signing/who-may-sign/find.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { queryString } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { accountMessages } from '../pages/account/messages/index.ts';
import { accountPage } from '../pages/account/overview.ts';
import { withHidden } from '../pages/account/parts.ts';
import { authenticatorPage } from '../pages/account/steps.ts';
import type { AccountView, Done, FormProblem } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext } from '../pages/parts/reply.ts';
import { frameOf, sessionOf, show, type Visit, visitOf } from './browser.ts';
import { ownCredentialView, seedView } from './credential-views.ts';
import { problemOf } from './problems.ts';
import { askToSignIn } from './sign-in.ts';

const isDone = (name = ''): name is Done => Object.hasOwn(accountMessages.en.done, name);

export const showAccount = endpoint({
  summary: "The signer's own page",
  auth: anyone,
  input: queryString(
    z.object({ done: z.string().optional(), credential: z.string().optional(), authenticator: z.string().optional() }),
  ),
  async handle(call) {
    const { done, credential, authenticator } = call.input;
    const visit = visitOf(call);
    const session = await sessionOf(call);
    if (!session) return askToSignIn(visit);
    if (authenticator) return showAuthenticator(visit, session, authenticator);
    return showOverview(visit, session, { done: isDone(done) ? done : undefined, codeSentFor: credential });
  },
});

export async function showOverview(
  visit: Visit,
  session: AccountSession,
  news: Pick<AccountView, 'done' | 'codeSentFor' | 'problem'>,
) {
  const { context } = visit;
  const { user } = session;
  const { items } = await credentialsOf(context, user, { maxResults: limits.unpagedList });
  const locked = await lockedAmong(context, items);
  // The guess that locks a credential also takes away the form in which it was made.
  const hasLocked =
    news.problem?.change === 'pin' && [...locked].some((each) => each.credentialID === news.problem?.credentialID);
  const isOnline = items.some(({ credentialID, otp }) => otp && credentialID === news.problem?.credentialID);
  const page = accountPage(pageContext(visit), {
    ...(await frameOf(visit, session)),
    ...news,
    ...(isOnline && news.problem?.name === 'otp_wrong' && { problem: { ...news.problem, name: 'online_code_wrong' } }),
    ...(hasLocked && { problem: { name: 'locked', change: 'pin' } }),
    credentials: items.map((credential) => ({
      ...ownCredentialView(credential, locked.has(credential)),
      authenticatorUrl: urlOf(visit, ACCOUNT_PATH, { authenticator: credential.credentialID }),
    })),
    hasPassword: context.settings.passwordSignIn && user.password !== undefined,
    passkeys: user.passkeys,
    passkeyOptions: user.passkeys.length > 0 ? await registrationOptions(context, session) : undefined,
  });
  return show(visit, page);
}

export async function showAuthenticator(
  visit: Visit,
  session: AccountSession,
  id: string,
  problem?: FormProblem,
): Promise<Reply> {
  try {
    const { credential } = await readOwned(visit.context, session.user, id);
    if (!credential.totpSeed) throw outOfDate();
    const { form } = await frameOf(visit, session);
    const page = authenticatorPage(pageContext(visit), {
      form: withHidden(form, { change: 'authenticator', credentialID: id, seen: credential.policyEpoch }),
      credential: ownCredentialView(credential),
      seed: await seedView(visit, credential),
      problem,
    });
    return show(visit, page);
  } catch (error) {
    return showOverview(visit, session, { problem: { ...problemOf(error), change: 'authenticator' } });
  }
}
