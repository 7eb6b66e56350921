import { assertionOptions } from '../../lib/access/sign-in/with-passkey.ts';
import { epochSeconds } from '../../lib/basics/encoding.ts';
import type { AccountSession } from '../../lib/directory/account-page/account-session.ts';
import { additionChallenge } from '../../lib/directory/account-page/sign-in-means.ts';
import { outOfDate, readOwned } from '../../lib/directory/owner-secrets/owner-factors.ts';
import type { Passkey } from '../../lib/records/items/user.ts';
import { decryptLiveClaims, writeToken } from '../../lib/records/tokens/claims.ts';
import type { Reply } from '../http/reply.ts';
import { recoveryCodePage } from '../pages/account/invitation.ts';
import { withHidden } from '../pages/account/parts.ts';
import { authenticatorPage, confirmPasskeyPage } from '../pages/account/steps.ts';
import type { FormProblem } from '../pages/account/views.ts';
import { pageContext } from '../pages/parts/reply.ts';
import { frameOf, show, type Visit } from './browser.ts';
import { ownCredentialView, seedView } from './credential-views.ts';
import type { KeptCode } from './recovery-codes.ts';

// The changes to an account that need a page of their own.

type SignedInVisit = Visit & { session: AccountSession };

interface Addition {
  use: 'passkey-addition';
  exp: number;
  passkey: Passkey;
}

async function formFor(visit: SignedInVisit, hidden: Record<string, string>) {
  return withHidden((await frameOf(visit, visit.session)).form, hidden);
}

export async function showAuthenticator(visit: SignedInVisit, credentialID: string, problem?: FormProblem) {
  const { credential } = await readOwned(visit.context, visit.session.user, credentialID);
  if (!credential.totpSeed) throw outOfDate();
  const page = authenticatorPage(pageContext(visit), {
    form: await formFor(visit, { change: 'authenticator', credentialID, seen: credential.policyEpoch }),
    credential: ownCredentialView(credential),
    seed: await seedView(visit, credential),
    problem,
  });
  return show(visit, page);
}

export async function showRecoveryCode(visit: SignedInVisit, { credentialID, code }: KeptCode): Promise<Reply> {
  const form = await formFor(visit, { change: 'none', credentialID });
  return show(visit, recoveryCodePage(pageContext(visit), { form, code, replacesOne: true }));
}

/** Nothing is stored yet: the new passkey comes back with the present one's consent to it. */
export async function showConfirmation(visit: SignedInVisit, passkey: Passkey): Promise<Reply> {
  const { context } = visit;
  const { user } = visit.session;
  const exp = epochSeconds() + context.settings.lifetimes.session;
  const registration = await writeToken<Addition>(context, { use: 'passkey-addition', exp, passkey });
  const form = await formFor(visit, { change: 'confirm-passkey', registration });
  const passkeyOptions = assertionOptions(context, additionChallenge(user, passkey), user.passkeys);
  return show(visit, confirmPasskeyPage(pageContext(visit), { form, passkeyOptions }));
}

export async function passkeyToConfirm({ context }: Visit, registration: string | undefined): Promise<Passkey> {
  const addition = await decryptLiveClaims<Addition>(context, registration, 'passkey-addition');
  if (!addition) throw outOfDate();
  return addition.passkey;
}
