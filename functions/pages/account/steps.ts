import { messages } from '../messages/index.ts';
import { postForm } from '../parts/controls.ts';
import { type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { ceremonyFeedback, startsCeremony } from '../parts/passkey.ts';
import type { Form, Page, PageContext } from '../parts/views.ts';
import { lesserWay } from '../parts/ways.ts';
import { fieldsFor } from './fields.ts';
import { accountMessages } from './messages/index.ts';
import { accountLayout, credentialFacts, submit } from './parts.ts';
import type { FormProblem, OwnCredentialView, SeedView } from './views.ts';

// The changes that need a page of their own.

export interface AuthenticatorView {
  form: Form;
  credential: OwnCredentialView;
  seed: SeedView;
  problem?: FormProblem;
}

export function authenticatorPage(context: PageContext, { form, credential, seed, problem }: AuthenticatorView): Page {
  const { authenticator } = accountMessages[context.language];
  const fields = fieldsFor(context.language, problem);
  // With a recovery code there are two ways, so the browser cannot demand either.
  const need = { required: !credential.soleControl };
  const controls = html`
    ${credentialFacts(context.language, credential)}
    ${fields.newSeed(seed)}
    <section>
      <h2>${authenticator.prove}</h2>
      ${credential.hasPin && fields.currentPin(need)}
      ${fields.currentOtp('current_otp', need)}
    </section>
    ${credential.soleControl && [html`<p class="divider hint">${messages[context.language].signIn.or}</p>`, fields.recoveryCode(need)]}
    ${submit(authenticator.replace)}`;
  const body = [postForm(form, controls), backLink(context, form)];
  return accountLayout(context, { title: authenticator.replace, problem, body });
}

export function confirmPasskeyPage(context: PageContext, view: { form: Form; passkeyOptions: object }): Page {
  const { account } = accountMessages[context.language];
  const controls = html`
    ${ceremonyFeedback(messages[context.language], { required: true })}
    <div class="buttons">
      <button class="primary"${startsCeremony('get', view.passkeyOptions)}>${icon('key')}${account.confirmPasskey}</button>
    </div>`;
  return accountLayout(context, {
    title: account.addPasskey,
    top: html`<div><h1>${account.addPasskey}</h1><p class="lead">${account.confirmPasskeyLead}</p></div>`,
    usesPasskey: true,
    body: [postForm(view.form, controls), backLink(context, view.form)],
  });
}

function backLink({ language }: PageContext, { action }: Form): Html {
  return lesserWay(action, accountMessages[language].account.back);
}
