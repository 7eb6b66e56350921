import type { Messages } from '../messages/catalogue.ts';
import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import type { Problem } from '../messages/names.ts';
import { field, postForm, problemBanner, submitOnceScript } from '../parts/controls.ts';
import { type Content, type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated } from '../parts/isolated-text.ts';
import { page } from '../parts/layout.ts';
import { ceremonyFeedback, passkeyScript, startsCeremony } from '../parts/passkey.ts';
import type { Page, PageContext, SignInView } from '../parts/views.ts';
import { forgotPassword } from '../parts/ways.ts';

export function signInPage(context: PageContext, view: SignInView): Page {
  const text = messages[context.language];
  const { passkeyOptions, passwordSignIn, problem, providers } = view;
  const cancel = html`<div class="closing">
    <button class="quiet" name="decision" value="deny" formnovalidate>${text.signIn.cancel}</button>
  </div>`;
  const controls = html`
    ${passwordSignIn && [passwordControls(text, view), forgotPassword(context)]}
    ${(passkeyOptions || providers.length > 0) && otherMethods(text, view)}
    ${passkeyOptions && ceremonyFeedback(text, { required: !passwordSignIn && providers.length === 0 })}
    <p class="hint">${text.signIn.cannotSignIn}</p>
    ${!view.withoutCancel && cancel}`;
  return page(context, {
    title: text.signIn.title,
    hasProblem: problem !== undefined,
    script: submitOnceScript + (passkeyOptions ? passkeyScript : ''),
    body: html`
      <h1>${text.signIn.title}</h1>
      <p class="lead">${text.signIn.continueTo} <strong>${isolated(view.clientName)}</strong></p>
      ${problem && problemBanner(problemText(context.language, problem, view.retryAfterSeconds))}
      ${postForm(view.form, controls)}`,
  });
}

function passwordControls({ signIn }: Messages, { username, problem }: SignInView): Html {
  // The page must not reveal which of the two was wrong, so both point at one message.
  const shared = {
    required: true,
    'aria-invalid': problem === 'login_failed' && 'true',
    'aria-describedby': (problem === 'login_failed' || problem === 'login_delayed') && 'problem',
  };
  return html`
    ${field({
      name: 'username',
      label: signIn.username,
      input: { type: 'text', autocomplete: 'username', value: username, autofocus: !username, ...shared },
    })}
    ${field({
      name: 'password',
      label: signIn.password,
      input: { type: 'password', autocomplete: 'current-password', autofocus: Boolean(username), ...shared },
    })}
    <div class="buttons"><button class="primary" name="decision" value="approve">${signIn.submit}</button></div>`;
}

function otherMethods({ signIn }: Messages, { passwordSignIn, passkeyOptions, providers }: SignInView): Html {
  const passkey: Content =
    passkeyOptions &&
    html`<button name="passkey" value="1" formnovalidate hidden${startsCeremony('get', passkeyOptions)}>
      ${icon('key')}${signIn.withPasskey}
    </button>`;
  return html`<div class="buttons">
    ${passwordSignIn && html`<p class="divider hint">${signIn.or}</p>`}
    ${passkey}
    ${providers.map(
      ({ id, name }) => html`<button name="provider" value="${id}" formnovalidate>
        <span>${signIn.withProvider} ${isolated(name)}</span>
      </button>`,
    )}
  </div>`;
}

function problemText(language: Language, problem: Problem, retryAfterSeconds?: number): string {
  const { problems, signIn } = messages[language];
  if (problem !== 'login_delayed' || !retryAfterSeconds) return problems[problem];
  const relative = new Intl.RelativeTimeFormat(language);
  return signIn.delayedUntil(
    retryAfterSeconds < 60
      ? relative.format(Math.ceil(retryAfterSeconds), 'second')
      : relative.format(Math.ceil(retryAfterSeconds / 60), 'minute'),
  );
}
