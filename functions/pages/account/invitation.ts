import { messages } from '../messages/index.ts';
import { postForm } from '../parts/controls.ts';
import { type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated } from '../parts/isolated-text.ts';
import { ceremonyFeedback, startsCeremony } from '../parts/passkey.ts';
import type { Form, Page, PageContext } from '../parts/views.ts';
import { toAccount } from '../parts/ways.ts';
import { fieldsFor } from './fields.ts';
import { accountMessages } from './messages/index.ts';
import { accountLayout, credentialFacts, submit } from './parts.ts';
import type { FormProblem, OwnCredentialView, SeedView } from './views.ts';

export interface SignInChoiceView {
  form: Form;
  userID: string;
  passwordSignIn: boolean;
  /** WebAuthn's `PublicKeyCredentialCreationOptionsJSON`. */
  passkeyOptions: object;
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

function heading(title: string, lead: string, emblem?: 'key' | 'success' | 'warning'): Html {
  return html`<div>
    ${emblem && html`<div class="emblem ${emblem}">${icon(emblem)}</div>`}
    <h1>${title}</h1>
    <p class="lead">${lead}</p>
  </div>`;
}

export function signInChoicePage(context: PageContext, view: SignInChoiceView): Page {
  const { language } = context;
  const shared = messages[language];
  const { invitation } = accountMessages[language];
  const { passwordSignIn, problem } = view;
  const controls = html`
    <dl class="facts"><div><dt>${shared.signIn.username}</dt><dd class="name">${isolated(view.userID)}</dd></div></dl>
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

export function recoveryCodePage(context: PageContext, view: { form: Form; code: string; replacesOne: boolean }): Page {
  const { recovery } = accountMessages[context.language];
  return accountLayout(context, {
    title: recovery.title,
    top: heading(recovery.title, view.replacesOne ? recovery.replaced : recovery.lead, 'key'),
    body: html`
      <code id="recovery-code" translate="no">${view.code}</code>
      <div class="banner warning">${icon('warning')}<p>${recovery.once}</p></div>
      ${postForm(view.form, submit(recovery.saved))}`,
  });
}

export function invitationEndPage(context: PageContext, end: 'done' | 'closed'): Page {
  const { invitation } = accountMessages[context.language];
  const title = invitation[`${end}Title`];
  return accountLayout(context, {
    title,
    top: heading(title, invitation[`${end}Lead`], end === 'done' ? 'success' : 'warning'),
    body: toAccount(context),
  });
}
