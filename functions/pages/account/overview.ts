import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import { postForm } from '../parts/controls.ts';
import { type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { ceremonyFeedback, startsCeremony } from '../parts/passkey.ts';
import type { Page, PageContext } from '../parts/views.ts';
import { credentialCard } from './credential-card.ts';
import { fieldsFor } from './fields.ts';
import { folded, frameBottom, frameTop } from './frame.ts';
import { accountMessages } from './messages/index.ts';
import { accountLayout, formatTime, submit, withHidden } from './parts.ts';
import type { AccountView } from './views.ts';

export function accountPage(context: PageContext, view: AccountView): Page {
  const { language } = context;
  const { account, done } = accountMessages[language];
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
      <section>
        <h2>${account.certificates}</h2>
        ${credentials.length === 0 && html`<p>${account.noCertificates}</p>`}
        ${credentials.map((credential) => credentialCard(language, view, credential))}
      </section>
      <section>
        <h2>${account.signingIn}</h2>
        <div class="card">
          ${view.hasPassword && passwordChange(language, view)}
          ${folded(account.passkeys, problem?.change.includes('passkey') ?? false, passkeys(language, view))}
          ${folded(account.signOutEverywhere, false, everywhere)}
        </div>
      </section>
      ${frameBottom(language, view)}`,
  });
}

function passwordChange(language: Language, view: AccountView): Html {
  const { changePassword } = accountMessages[language].account;
  const problem = view.problem?.change === 'password' ? view.problem : undefined;
  const fields = fieldsFor(language, problem);
  const controls = [fields.currentPassword(), fields.newPassword(view.userID), submit(changePassword)];
  return folded(
    changePassword,
    problem !== undefined,
    postForm(withHidden(view.form, { change: 'password' }), controls),
  );
}

function passkeys(language: Language, { form, passkeys, passkeyOptions }: AccountView): Html {
  const { account } = accountMessages[language];
  if (passkeys.length === 0) return html`<p class="hint">${account.firstPasskey}</p>`;
  const rows = passkeys.map(({ id, createdAt }, place) => {
    const remove = html`<button class="quiet" aria-describedby="passkey-${`${place}`}">${account.remove}</button>`;
    return html`<li class="row">
      <span id="passkey-${`${place}`}">${account.passkeyAdded(formatTime(language, createdAt))}</span>
      ${postForm(withHidden(form, { change: 'remove-passkey', passkeyId: id }), remove)}
    </li>`;
  });
  const add =
    passkeyOptions &&
    html`<div class="buttons"><button${startsCeremony('create', passkeyOptions)}>${icon('key')}${account.addPasskey}</button></div>
      ${ceremonyFeedback(messages[language], { required: true })}`;
  return html`<ul>${rows}</ul>${add && postForm(withHidden(form, { change: 'add-passkey' }), add)}`;
}
