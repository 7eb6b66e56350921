import type { Messages } from '../messages/catalogue.ts';
import { attributes, type Content, type Html, html } from './html.ts';
import { icon } from './icons.ts';
import { isolated } from './isolated-text.ts';
import type { Form } from './views.ts';

export function postForm({ action, hidden }: Form, content: Content): Html {
  const fields = Object.entries(hidden).map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`,
  );
  return html`<form method="post" action="${action}">${fields}${content}</form>`;
}

/**
 * Stops the second half of a double click, which would make the browser drop the first answer. The pause ends by
 * itself, in case the page stays.
 */
export const submitOnceScript = `(() => {
  let last = -Infinity;
  addEventListener('submit', (event) => {
    if (event.defaultPrevented) return;
    if (event.timeStamp - last < 5000) event.preventDefault();
    else last = event.timeStamp;
  });
})();`;

export function signedInAs({ approval }: Messages, userName: string): Html {
  return html`<div class="closing">
    <p>${approval.signedInAs} <strong>${isolated(userName)}</strong></p>
    <button class="quiet" name="switch_user" value="1" formnovalidate>${approval.notYou}</button>
  </div>`;
}

export function problemBanner(text: Content): Html {
  return html`<div class="banner danger" id="problem" role="alert">${icon('danger')}<p>${text}</p></div>`;
}

interface Field {
  name: string;
  /** The name, unless several forms on a page have such a field. */
  id?: string;
  label: string;
  hint?: string;
  /** Shown under the field, which then takes the focus. */
  error?: string;
  input: Parameters<typeof attributes>[0];
}

export function field({ name, id = name, label, hint, error, input }: Field): Html {
  const description = [error && 'problem', hint && `${id}-hint`].filter(Boolean).join(' ');
  const all = attributes({
    id,
    name,
    'aria-describedby': description || undefined,
    ...(error && { 'aria-invalid': 'true', autofocus: true }),
    autocapitalize: 'none',
    spellcheck: 'false',
    ...input,
  });
  return html`<div class="field">
    <label for="${id}">${label}</label>
    ${hint && html`<p class="hint" id="${id}-hint">${hint}</p>`}
    <input${all}>
    ${error && html`<p class="error" id="problem" role="alert">${icon('danger')}${error}</p>`}
  </div>`;
}
