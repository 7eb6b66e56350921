import { messages } from '../messages/index.ts';
import { type Html, html } from './html.ts';
import type { PageContext } from './views.ts';

// The links that keep a page from being a dead end.

export function mainWay(href: string, label: string): Html {
  return html`<a class="way-back" href="${href}">${label}</a>`;
}

export function lesserWay(href: string, label: string): Html {
  return html`<div class="closing"><a class="alone" href="${href}">${label}</a></div>`;
}

export function toAccount({ language, links }: PageContext): Html {
  return mainWay(links.account, messages[language].ways.account);
}

/** In a tab of its own, so that the request on this page stays open. */
export function accountInNewTab({ language, links }: PageContext): Html {
  return html`<p><a class="alone" href="${links.account}" target="_blank">${messages[language].ways.account}</a></p>`;
}

export function forgotPin(context: PageContext): Html {
  const { question, advice } = messages[context.language].forgotPin;
  return html`<details class="forgot"><summary>${question}</summary><p>${advice}</p>${accountInNewTab(context)}</details>`;
}

export function forgotPassword({ language, links }: PageContext): Html | false {
  const label = messages[language].signIn.forgotPassword;
  return (
    !!links.passwordReset && html`<p class="forgot"><a class="alone" href="${links.passwordReset}">${label}</a></p>`
  );
}
