import * as z from 'zod';
import { sendPageCode } from '../../lib/access/oauth/dialogue/page-code.ts';
import { orRefusal } from '../../lib/access/oauth/dialogue/steps.ts';
import { attemptIdOf } from '../../lib/access/oauth/requests/one-answer.ts';
import { openFormTicket } from '../../lib/access/sign-in/form-ticket.ts';
import { assertionOptions } from '../../lib/access/sign-in/with-passkey.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import { type AccountSession, closeAccountSession } from '../../lib/directory/account-page/account-session.ts';
import * as means from '../../lib/directory/account-page/sign-in-means.ts';
import { changeFactor, outOfDate, readOwned, recover, stop } from '../../lib/directory/credentials/owner-factors.ts';
import { verifiedPasskey } from '../../lib/directory/users/passkey-registration.ts';
import type { OwnerFactor } from '../../lib/records/items/credential.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { formBody } from '../http/input.ts';
import type { Reply } from '../http/reply.ts';
import { readCookie, writeCookie } from '../oauth/cookies.ts';
import { recoveryCodePage } from '../pages/account/invitation.ts';
import { withHidden } from '../pages/account/parts.ts';
import { confirmPasskeyPage } from '../pages/account/steps.ts';
import type { Done } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { pageContext } from '../pages/parts/reply.ts';
import { type AccountTicket, frameOf, seeOther, sessionOf, show, type Visit, visitOf } from './browser.ts';
import { showAuthenticator, showOverview } from './overview.ts';
import { problemOf } from './problems.ts';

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
  registration: text,
});

type Fields = z.output<typeof fields>;
/** With `attemptId`, a reload of a wrong guess is not counted again. */
type Post = Visit & { session: AccountSession; form: Fields; attemptId: string };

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
    if (!session) return seeOther(urlOf(call, ACCOUNT_PATH));
    const post = { ...visitOf(call), session, form, attemptId: await attemptIdOf(context, form, session.fingerprint) };
    try {
      if (isRefusal(ticket) || ticket.session !== session.fingerprint) throw outOfDate();
      return await changes[form.change](post);
    } catch (error) {
      return showAgain(post, error);
    }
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
  // Nothing is stored yet: the registration comes back with the present passkey's consent to it.
  async 'add-passkey'(post) {
    const { context, session } = post;
    const registration = post.form.passkey_response ?? '';
    const challenge = means.additionChallenge(session.user, await verifiedPasskey(context, session, registration));
    const form = withHidden((await frameOf(post, session)).form, { change: 'confirm-passkey', registration });
    const passkeyOptions = assertionOptions(context, challenge, session.user.passkeys);
    return show(post, confirmPasskeyPage(pageContext(post), { form, passkeyOptions }));
  },
  async 'confirm-passkey'(post) {
    const { context, session, form } = post;
    await means.addOwnPasskey(
      context,
      session,
      await verifiedPasskey(context, session, form.registration),
      form.passkey_response,
    );
    return back(post, 'passkey_added');
  },
  async 'remove-passkey'(post) {
    await means.removeOwnPasskey(post.context, post.session, post.form.passkeyId);
    return back(post, 'passkey_removed');
  },
  'sign-out': (post) => closeAccountSession(post.context, post.session).then(() => signedOut(post)),
  'sign-out-everywhere': (post) => means.signOutEverywhere(post.context, post.session).then(() => signedOut(post)),
  none: async (post) => back(post),
};

async function ownedAsSeen({ context, session, form }: Post) {
  const owned = await readOwned(context, session.user, form.credentialID);
  if (owned.credential.policyEpoch !== form.seen) throw outOfDate();
  return owned;
}

function typed({ form, browser }: Post, factors: OwnerFactor[]) {
  return { factors, pin: form.pin, pinRepeat: form.pin_repeat, otp: form.otp, browserCookie: browser };
}

async function useRecoveryCode(post: Post, factors: OwnerFactor[]): Promise<Reply> {
  const form = withHidden((await frameOf(post, post.session)).form, { change: 'none' });
  const guess = { code: post.form.recovery_code ?? '', attemptId: post.attemptId };
  const code = await recover(post.context, await ownedAsSeen(post), typed(post, factors), guess);
  return show(post, recoveryCodePage(pageContext(post), { form, code, replacesOne: true }));
}

function back(post: Post, done?: Done): Reply {
  return seeOther(urlOf(post, ACCOUNT_PATH, done && { done }));
}

function signedOut(post: Post): Reply {
  return seeOther(urlOf(post, ACCOUNT_PATH), writeCookie(post, 'account', null), writeCookie(post, 'session', null));
}

function showAgain(post: Post, error: unknown): Promise<Reply> {
  const { change, credentialID = '' } = post.form;
  const problem = problemOf(error);
  if (change === 'authenticator' && problem.field) return showAuthenticator(post, post.session, credentialID, problem);
  // Where no new code is asked for, the present one is the field `otp`.
  const field = problem.field === 'current_otp' ? 'otp' : problem.field;
  return showOverview(post, post.session, { problem: { ...problem, field, change, credentialID } });
}
