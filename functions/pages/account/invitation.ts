import { messages } from '../messages/index.ts';
import { postForm } from '../parts/controls.ts';
import { html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { ceremonyFeedback, startsCeremony } from '../parts/passkey.ts';
import { removalOffer } from '../parts/passkey-list.ts';
import type { Form, OldPasskeyView, Page, PageContext } from '../parts/views.ts';
import { toAccount } from '../parts/ways.ts';
import { fieldsFor } from './fields.ts';
import { accountMessages } from './messages/index.ts';
import { accountLayout, credentialFacts, heading, submit, usernameFact } from './parts.ts';
import type { FormProblem, OwnCredentialView, SeedView } from './views.ts';

export interface SignInChoiceView {
  form: Form;
  userID: string;
  passwordSignIn: boolean;
  /** WebAuthn's `PublicKeyCredentialCreationOptionsJSON`. */
  passkeyOptions: object;
  oldPasskeys: OldPasskeyView[];
  /** Whether the person can sign in already. */
  mayKeep: boolean;
  problem?: FormProblem;
}

export interface SetUpView {
  form: Form;
  credential: OwnCredentialView;
  asksPin: boolean;
  seed?: SeedView;
  problem?: FormProblem;
}

export interface RecoveryCodeView {
  form: Form;
  code: string;
  replacesOne: boolean;
  problem?: FormProblem;
}

export function signInChoicePage(context: PageContext, view: SignInChoiceView): Page {
  const { language } = context;
  const shared = messages[language];
  const { invitation } = accountMessages[language];
  const { passwordSignIn, problem } = view;
  const controls = html`
    ${usernameFact(language, view.userID)}
    ${removalOffer(language, view.oldPasskeys)}
    ${passwordSignIn && [fieldsFor(language, problem).newPassword(view.userID), submit(invitation.next)]}
    <div class="buttons">
      ${passwordSignIn && html`<p class="divider hint">${shared.signIn.or}</p>`}
      <button name="passkey" value="1" formnovalidate hidden${startsCeremony('create', view.passkeyOptions)}>
        ${icon('key')}${invitation.usePasskey}
      </button>
      ${view.mayKeep && html`<button name="keep" value="1" formnovalidate>${invitation.keep}</button>`}
    </div>
    ${ceremonyFeedback(shared, { required: !passwordSignIn && !view.mayKeep })}`;
  return accountLayout(context, {
    title: invitation.title,
    top: heading(invitation.title, invitation.lead),
    problem,
    usesPasskey: true,
    body: postForm(view.form, controls),
  });
}

export function setUpPage(context: PageContext, { form, credential, asksPin, seed, problem }: SetUpView): Page {
  const { invitation } = accountMessages[context.language];
  const fields = fieldsFor(context.language, problem);
  const controls = html`
    ${credentialFacts(context.language, credential)}
    ${asksPin && fields.newPin()}
    ${seed && fields.newSeed(seed)}
    ${submit(invitation.next)}`;
  return accountLayout(context, {
    title: invitation.protectTitle,
    top: heading(invitation.protectTitle, invitation.protectLead),
    problem,
    body: postForm(form, controls),
  });
}

export function recoveryCodePage(context: PageContext, view: RecoveryCodeView): Page {
  const { recovery } = accountMessages[context.language];
  return accountLayout(context, {
    title: recovery.title,
    top: heading(recovery.title, view.replacesOne ? recovery.replaced : recovery.lead, 'key'),
    problem: view.problem,
    body: html`
      <code id="recovery-code" translate="no">${view.code}</code>
      <div class="banner warning">${icon('warning')}<p>${recovery.once}</p></div>
      ${postForm(view.form, submit(recovery.saved))}`,
  });
}

/** `finished` is for coming back to the link after `done`. */
export function invitationEndPage(context: PageContext, end: 'done' | 'finished' | 'closed'): Page {
  const { invitation } = accountMessages[context.language];
  const title = end === 'closed' ? invitation.closedTitle : invitation.doneTitle;
  return accountLayout(context, {
    title,
    top: heading(title, invitation[`${end}Lead`], end === 'closed' ? 'warning' : 'success'),
    body: toAccount(context),
  });
}
