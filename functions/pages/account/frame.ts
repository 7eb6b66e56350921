import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import { postForm } from '../parts/controls.ts';
import { attributes, type Content, type Html, html } from '../parts/html.ts';
import { isolated } from '../parts/isolated-text.ts';
import { accountMessages } from './messages/index.ts';
import { withHidden } from './parts.ts';
import type { AccountFrame } from './views.ts';

export function frameTop(language: Language, { form, historyUrl }: AccountFrame, shown: 'overview' | 'history'): Html {
  const { account, history } = accountMessages[language];
  const tab = (name: typeof shown, href: string, label: string) =>
    html`<a${attributes({ href, 'aria-current': name === shown && 'page' })}>${label}</a>`;
  return html`<h1>${account.title}</h1>
    <nav>${tab('overview', form.action, account.overview)}${tab('history', historyUrl, history.title)}</nav>`;
}

export function frameBottom(language: Language, { form, userName }: AccountFrame): Html {
  const closing = html`<div class="closing">
    <p>${messages[language].approval.signedInAs} <strong>${isolated(userName)}</strong></p>
    <button class="quiet">${accountMessages[language].account.signOut}</button>
  </div>`;
  return postForm(withHidden(form, { change: 'sign-out' }), closing);
}

/** Opens without JavaScript. */
export function folded(label: string, open: boolean, content: Content): Html {
  return html`<details${attributes({ open })}><summary>${label}</summary><div class="folded">${content}</div></details>`;
}
