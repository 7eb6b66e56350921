import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import type { AccountSession } from '../../lib/directory/account-page/account-session.ts';
import { registrationOptions } from '../../lib/directory/users/passkey-registration.ts';
import { passkeyLink } from '../../lib/records/items/links.ts';
import type { Passkey } from '../../lib/records/items/user.ts';
import { lockedAmong } from '../../lib/signing/factor-checks/guess-counter.ts';
import { passkeysWithLastUse } from '../../lib/signing/passkeys/last-use.ts';
import { credentialsOf } from '../../lib/signing/who-may-sign/find.ts';
import { anyone } from '../http/authentication.ts';
import { type Exchange, endpoint } from '../http/endpoint.ts';
import { queryString } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { accountMessages } from '../pages/account/messages/index.ts';
import { accountPage } from '../pages/account/overview.ts';
import type { AccountView, Done } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext } from '../pages/parts/reply.ts';
import { frameOf, sessionOf, show, type Visit, visitOf } from './browser.ts';
import { ownCredentialView } from './credential-views.ts';
import { type NewsPage, newsUrl, presentPage } from './news.ts';
import { problemOf } from './problems.ts';
import { KeptCodes } from './recovery-codes.ts';
import { signInToAccountPage } from './sign-in.ts';
import { showAuthenticator, showConfirmation, showRecoveryCode } from './steps.ts';

const text = z.string().optional();
const isDone = (name = ''): name is Done => Object.hasOwn(accountMessages.en.done, name);

export interface AccountVisit extends Visit {
  session: AccountSession;
  codes: KeptCodes;
}

export interface AccountNews extends Pick<AccountView, 'done' | 'codeSentFor' | 'problem'> {
  /** The credential whose authenticator app is being replaced. */
  authenticatorOf?: string;
  /** The credential whose new recovery code to show. */
  codeOf?: string;
  /** A verified registration, which waits for a present passkey's consent. */
  adding?: Passkey;
}

export const showAccount = endpoint({
  summary: "The signer's own page",
  auth: anyone,
  input: queryString(z.object({ done: text, credential: text, authenticator: text, news: text })),
  async handle(call) {
    const { done, credential, authenticator } = call.input;
    const session = await sessionOf(call);
    if (!session) return presentPage(call, signInToAccountPage(visitOf(call)), {});
    const usual = { done: isDone(done) ? done : undefined, codeSentFor: credential, authenticatorOf: authenticator };
    return presentPage(call, ownAccountPage(await accountVisit(call, session)), usual);
  },
});

export async function accountVisit(exchange: Exchange, session: AccountSession): Promise<AccountVisit> {
  const visit = visitOf(exchange);
  return { ...visit, session, codes: await KeptCodes.read(visit, session.user.epoch) };
}

/** Named for the session, so that nobody can bring their own news to another person. */
export function ownAccountPage(visit: AccountVisit): NewsPage<AccountNews> {
  return { name: `account ${visit.session.fingerprint}`, path: ACCOUNT_PATH, present: (news) => present(visit, news) };
}

async function present(visit: AccountVisit, news: AccountNews): Promise<Reply> {
  const { authenticatorOf, codeOf, adding, ...rest } = news;
  const kept = visit.codes.of(codeOf);
  if (kept) return showRecoveryCode(visit, kept);
  if (adding && !passkeyLink(adding.id).isListedBy(visit.session.user)) return showConfirmation(visit, adding);
  if (!authenticatorOf) return showOverview(visit, rest);
  return showAuthenticator(visit, authenticatorOf, news.problem).catch((error) =>
    showOverview(visit, { problem: { ...problemOf(error), change: 'authenticator' } }),
  );
}

async function showOverview(visit: AccountVisit, news: Pick<AccountView, 'done' | 'codeSentFor' | 'problem'>) {
  const { context, session } = visit;
  const { user } = session;
  const unsaved = visit.codes.find(({ isSaved }) => !isSaved);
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
    unsavedCodeUrl: unsaved && (await newsUrl(visit, ownAccountPage(visit), { codeOf: unsaved.credentialID })),
    passkeys: await passkeysWithLastUse(context, user),
    passkeyOptions: user.passkeys.length > 0 ? await registrationOptions(context, session) : undefined,
  });
  return show(visit, page);
}
