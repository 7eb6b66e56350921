import { messages } from '../messages/index.ts';
import { postForm, problemBanner, submitOnceScript } from '../parts/controls.ts';
import { html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated } from '../parts/isolated-text.ts';
import { page } from '../parts/layout.ts';
import { ceremonyFeedback, passkeyScript, startsCeremony } from '../parts/passkey.ts';
import { removalOffer } from '../parts/passkey-list.ts';
import type { Page, PageContext, PasskeyRegistrationView } from '../parts/views.ts';

export function passkeyRegistrationPage(context: PageContext, view: PasskeyRegistrationView): Page {
  const text = messages[context.language];
  const { registration } = text;
  const controls = html`
    <dl class="facts"><div><dt>${registration.account}</dt><dd class="name">${isolated(view.userName)}</dd></div></dl>
    ${removalOffer(context.language, view.oldPasskeys)}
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
    script: submitOnceScript + passkeyScript,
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
