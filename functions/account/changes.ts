import { sendPageCode } from '../../lib/access/oauth/dialogue/page-code.ts';
import { ACCOUNT_PATH } from '../../lib/basics/page-paths.ts';
import { closeAccountSession } from '../../lib/directory/account-page/account-session.ts';
import * as means from '../../lib/directory/account-page/sign-in-means.ts';
import { changeFactor, outOfDate, readOwned, recover, stop } from '../../lib/directory/owner-secrets/owner-factors.ts';
import { verifiedPasskey } from '../../lib/directory/users/passkey-registration.ts';
import type { OwnerFactor } from '../../lib/records/items/credential.ts';
import { passkeyLink } from '../../lib/records/items/links.ts';
import type { Reply } from '../http/reply.ts';
import { writeCookie } from '../oauth/cookies.ts';
import type { Done } from '../pages/account/views.ts';
import { urlOf } from '../pages/parts/addresses.ts';
import { seeOther } from './browser.ts';
import type { AccountFields, Post } from './change-form.ts';
import { tell } from './news.ts';
import { type AccountNews, ownAccountPage } from './overview.ts';
import { registrationOf } from './passkey-forms.ts';
import { passkeyToConfirm } from './steps.ts';

export const changes: Record<AccountFields['change'], (post: Post) => Promise<Reply>> = {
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

function typed({ form, browser, whole }: Post, factors: OwnerFactor[]) {
  return { factors, pin: form.pin, pinRepeat: form.pin_repeat, otp: form.otp, browserCookie: browser, post: whole };
}

async function useRecoveryCode(post: Post, factors: OwnerFactor[]): Promise<Reply> {
  const owned = await ownedAsSeen(post);
  const { credentialID } = owned.credential;
  const guess = { code: post.form.recovery_code ?? '', attemptId: post.attemptId };
  post.codes.keep({ credentialID, code: await recover(post.context, owned, typed(post, factors), guess) });
  return tellAccount(post, { codeOf: credentialID });
}

export function tellAccount(post: Post, news: AccountNews): Promise<Reply> {
  return tell(post, ownAccountPage(post), news);
}

function back(post: Post, done?: Done): Reply {
  return seeOther(urlOf(post, ACCOUNT_PATH, done && { done }));
}

function signedOut(post: Post): Reply {
  const cookies = (['account', 'session', 'recovery'] as const).map((name) => writeCookie(post, name, null));
  return seeOther(urlOf(post, ACCOUNT_PATH), ...cookies);
}
