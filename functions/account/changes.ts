import * as z from 'zod';
import { sendPageCode } from '../../lib/access/oauth/dialogue/page-code.ts';
import { orRefusal } from '../../lib/access/oauth/dialogue/steps.ts';
import { attemptIdOf } from '../../lib/access/oauth/requests/one-answer.ts';
import { openFormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import { closeAccountSession } from '../../lib/directory/account-page/account-session.ts';
import * as means from '../../lib/directory/account-page/sign-in-means.ts';
import { changeFactor, outOfDate, readOwned, recover, stop } from '../../lib/directory/credentials/owner-factors.ts';
import { verifiedPasskey } from '../../lib/directory/users/passkey-registration.ts';
import type { OwnerFactor } from '../../lib/records/items/credential.ts';
import { passkeyLink } from '../../lib/records/items/links.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { readCookie, writeCookie } from '../oauth/cookies.ts';
import type { Done } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { type AccountTicket, seeOther, sessionOf, visitOf } from './browser.ts';
import { newsUrl, tell } from './news.ts';
import { type AccountNews, type AccountVisit, accountVisit, ownAccountPage } from './overview.ts';
import { registrationOf } from './passkey-forms.ts';
import { problemOf } from './problems.ts';
import { wholePost } from './recovery-codes.ts';
import { signInToAccountPage } from './sign-in.ts';
import { passkeyToConfirm } from './steps.ts';

const text = z.string().optional();
const fields = z.object({
  ticket: text,
  change: z.enum([
    'pin',
    'send-code',
    'authenticator',
    'recover',
    'stop',
    'password',
    'add-passkey',
    'confirm-passkey',
    'rename-passkey',
    'remove-passkey',
    'sign-out',
    'sign-out-everywhere',
    'none',
  ]),
  credentialID: text,
  seen: text,
  pin: text,
  pin_repeat: text,
  current_pin: text,
  otp: text,
  current_otp: text,
  recovery_code: text,
  password: text,
  password_repeat: text,
  current_password: text,
  passkey_response: text,
  passkeyId: text,
  passkey_name: text,
  registration: text,
});

type Fields = z.output<typeof fields>;
/** With `attemptId`, a reload of a wrong guess is not counted again. */
type Post = AccountVisit & { form: Fields; attemptId: string };

export const changeAccount = endpoint({
  summary: 'Where the forms of the account page post',
  auth: anyone,
  input: formBody(fields),
  async handle(call) {
    const { context, input: form } = call;
    const ticket = await orRefusal(
      openFormTicket<AccountTicket>(context, form.ticket, 'account-form', readCookie(call, 'browser')),
    );
    if (isRefusal(ticket) && ticket.reason !== 'request_expired') throw ticket;
    const session = await sessionOf(call);
    if (!session) {
      const problem = form.change === 'none' || form.change === 'sign-out' ? undefined : 'signed_out';
      return seeOther(await newsUrl(call, signInToAccountPage(visitOf(call)), { problem }));
    }
    const attemptId = await attemptIdOf(context, form, session.fingerprint);
    const post = { ...(await accountVisit(call, session)), form, attemptId };
    const isOutOfDate =
      isRefusal(ticket) ||
      ticket.session !== session.fingerprint ||
      (form.change === 'password' && ticket.signInEpoch !== session.user.signInEpoch);
    const made = isOutOfDate ? Promise.reject(outOfDate()) : changes[form.change](post);
    return post.codes.storeWith(await made.catch((error) => showAgain(post, error)));
  },
});

const changes: Record<Fields['change'], (post: Post) => Promise<Reply>> = {
  async pin(post) {
    const { current_pin: pin, otp } = post.form;
    await changeFactor(post.context, await ownedAsSeen(post), typed(post, ['pin']), {
      pin,
      otp,
      attemptId: post.attemptId,
    });
    return back(post, 'pin');
  },
  async 'send-code'(post) {
    const { credential, user } = await readOwned(post.context, post.session.user, post.form.credentialID);
    if (!credential.otp) throw outOfDate();
    const problem = await sendPageCode(post.context, credential, user, { isAskedFor: true });
    if (problem) throw problem;
    return seeOther(urlOf(post, ACCOUNT_PATH, { done: 'code_sent', credential: credential.credentialID }));
  },
  async authenticator(post) {
    const { current_pin: pin, current_otp: otp, recovery_code } = post.form;
    if (recovery_code) return useRecoveryCode(post, ['totp']);
    await changeFactor(post.context, await ownedAsSeen(post), typed(post, ['totp']), {
      pin,
      otp,
      attemptId: post.attemptId,
    });
    return back(post, 'totp');
  },
  recover: (post) => useRecoveryCode(post, post.form.pin ? ['pin'] : []),
  async stop(post) {
    await stop(post.context, await readOwned(post.context, post.session.user, post.form.credentialID));
    return back(post, 'stopped');
  },
  async password(post) {
    const { current_password: present, password, password_repeat: passwordRepeat } = post.form;
    await means.changePassword(post.context, post.session, { present, password, passwordRepeat }, post.attemptId);
    return back(post, 'password');
  },
  async 'add-passkey'(post) {
    const adding = await verifiedPasskey(post.context, post.session, registrationOf(post, post.form.passkey_response));
    return tellAccount(post, { adding });
  },
  async 'confirm-passkey'(post) {
    const { context, session, form } = post;
    const passkey = await passkeyToConfirm(post, form.registration);
    if (passkeyLink(passkey.id).isListedBy(session.user)) throw outOfDate();
    await means.addOwnPasskey(context, session, passkey, form.passkey_response);
    return back(post, 'passkey_added');
  },
  async 'rename-passkey'(post) {
    await means.renameOwnPasskey(post.context, post.session, post.form.passkeyId, post.form.passkey_name);
    return back(post, 'passkey_renamed');
  },
  async 'remove-passkey'(post) {
    await means.removeOwnPasskey(post.context, post.session, post.form.passkeyId);
    return back(post, 'passkey_removed');
  },
  'sign-out': (post) => closeAccountSession(post.context, post.session).then(() => signedOut(post)),
  'sign-out-everywhere': (post) => means.signOutEverywhere(post.context, post.session).then(() => signedOut(post)),
  async none(post) {
    post.codes.markSaved(post.form.credentialID);
    return back(post);
  },
};

async function ownedAsSeen({ context, session, form }: Post) {
  const owned = await readOwned(context, session.user, form.credentialID);
  if (owned.credential.policyEpoch !== form.seen) throw outOfDate();
  return owned;
}

function typed(post: Post, factors: OwnerFactor[]) {
  const { form, browser: browserCookie } = post;
  return {
    factors,
    pin: form.pin,
    pinRepeat: form.pin_repeat,
    otp: form.otp,
    browserCookie,
    post: wholePost(post, form),
  };
}

async function useRecoveryCode(post: Post, factors: OwnerFactor[]): Promise<Reply> {
  const owned = await ownedAsSeen(post);
  const { credentialID } = owned.credential;
  const guess = { code: post.form.recovery_code ?? '', attemptId: post.attemptId };
  post.codes.keep({ credentialID, code: await recover(post.context, owned, typed(post, factors), guess) });
  return tellAccount(post, { codeOf: credentialID });
}

function tellAccount(post: Post, news: AccountNews): Promise<Reply> {
  return tell(post, ownAccountPage(post), news);
}

function back(post: Post, done?: Done): Reply {
  return seeOther(urlOf(post, ACCOUNT_PATH, done && { done }));
}

function signedOut(post: Post): Reply {
  const cookies = (['account', 'session', 'recovery'] as const).map((name) => writeCookie(post, name, null));
  return seeOther(urlOf(post, ACCOUNT_PATH), ...cookies);
}

async function showAgain(post: Post, error: unknown): Promise<Reply> {
  const { change, recovery_code } = post.form;
  const credentialID = post.form.credentialID?.slice(0, limits.identifierLength);
  const problem = { ...problemOf(error), change, credentialID };
  if (recovery_code && (await post.codes.keepIfRepeated(wholePost(post, post.form), credentialID))) {
    return tellAccount(post, { codeOf: credentialID });
  }
  if (change === 'authenticator' && problem.field) return tellAccount(post, { authenticatorOf: credentialID, problem });
  // Where no new code is asked for, the present one is the field `otp`.
  return tellAccount(post, { problem: { ...problem, field: problem.field === 'current_otp' ? 'otp' : problem.field } });
}
