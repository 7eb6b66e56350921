import { postForm } from '../parts/controls.ts';
import { type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import type { Page, PageContext } from '../parts/views.ts';
import { forgotPassword } from '../parts/ways.ts';
import { credentialCard } from './credential-card.ts';
import { fieldsFor } from './fields.ts';
import { folded, frameBottom, frameTop } from './frame.ts';
import { accountMessages } from './messages/index.ts';
import { accountLayout, submit, withHidden } from './parts.ts';
import { ownPasskeys } from './passkeys.ts';
import type { AccountView } from './views.ts';

export function accountPage(context: PageContext, view: AccountView): Page {
  const { language } = context;
  const { account, advice, done, recovery } = accountMessages[language];
  const { credentials, form, problem } = view;
  const everywhere = postForm(withHidden(form, { change: 'sign-out-everywhere' }), [
    html`<p class="hint">${account.signOutEverywhereLead}</p>`,
    submit(account.signOutEverywhere, 'harmful'),
  ]);
  return accountLayout(context, {
    title: account.title,
    top: frameTop(language, view, 'overview'),
    problem,
    wide: true,
    usesPasskey: view.passkeyOptions !== undefined,
    body: html`
      ${view.done && html`<div class="banner success" role="status">${icon('success')}<p>${done[view.done]}</p></div>`}
      ${view.unsavedCodeUrl && html`<div class="banner warning">${icon('warning')}<p><a href="${view.unsavedCodeUrl}">${recovery.showAgain}</a></p></div>`}
      <section>
        <h2>${account.certificates}</h2>
        ${credentials.length === 0 && html`<p>${account.noCertificates} ${advice.askAdmin}</p>`}
        ${credentials.map((credential) => credentialCard(language, view, credential))}
      </section>
      <section>
        <h2>${account.signingIn}</h2>
        <div class="card">
          ${view.hasPassword && passwordChange(context, view)}
          ${folded(account.passkeys, (problem?.change ?? view.done ?? '').includes('passkey'), ownPasskeys(language, view))}
          ${folded(account.signOutEverywhere, false, everywhere)}
        </div>
      </section>
      ${frameBottom(language, view)}`,
  });
}

function passwordChange(context: PageContext, view: AccountView): Html {
  const { language } = context;
  const { changePassword } = accountMessages[language].account;
  const problem = view.problem?.change === 'password' ? view.problem : undefined;
  const fields = fieldsFor(language, problem);
  const controls = [
    fields.currentPassword(),
    fields.newPassword(view.userID),
    submit(changePassword),
    forgotPassword(context),
  ];
  return folded(
    changePassword,
    problem !== undefined,
    postForm(withHidden(view.form, { change: 'password' }), controls),
  );
}
