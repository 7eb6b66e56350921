import { postForm, problemBanner } from './controls.ts';
import { html } from './html.ts';
import { icon } from './icons.ts';
import { isolated } from './isolated-text.ts';
import { page } from './layout.ts';
import { messages } from './messages/index.ts';
import { ceremonyFeedback, passkeyScript, startsCeremony } from './passkey.ts';
import type { Page, PageContext, PasskeyRegistrationView } from './views.ts';

export function passkeyRegistrationPage(context: PageContext, view: PasskeyRegistrationView): Page {
  const text = messages[context.language];
  const { registration } = text;
  const controls = html`
    <dl class="facts"><div><dt>${registration.account}</dt><dd class="name">${isolated(view.userName)}</dd></div></dl>
    ${ceremonyFeedback(text, { required: true })}
    <div class="buttons">
      <button class="primary" name="passkey" value="1"${startsCeremony('create', view.passkeyOptions)}>
        ${registration.submit}
      </button>
    </div>
    <p class="hint">${registration.ownDevice}</p>`;
  return page(context, {
    title: registration.title,
    hasProblem: view.problem !== undefined,
    script: passkeyScript,
    body: html`
      <div>
        <div class="emblem">${icon('key')}</div>
        <h1>${registration.title}</h1>
        <p class="lead">${registration.lead}</p>
      </div>
      ${view.problem && problemBanner(text.problems[view.problem])}
      ${postForm(view.form, controls)}`,
  });
}
