import type { HistoryEntry } from '../../../lib/directory/account-page/history.ts';
import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import { type Html, html } from '../parts/html.ts';
import { isolated, isolatedLines } from '../parts/isolated-text.ts';
import { formatTime } from '../parts/time.ts';
import type { Page, PageContext } from '../parts/views.ts';
import { frameBottom, frameTop } from './frame.ts';
import { accountMessages } from './messages/index.ts';
import { accountLayout } from './parts.ts';
import type { AccountFrame } from './views.ts';

const LABELS_IN_SIGHT = 5;

export interface HistoryView extends AccountFrame {
  entries: HistoryEntry[];
  olderUrl?: string;
}

export function historyPage(context: PageContext, view: HistoryView): Page {
  const { language } = context;
  const { history } = accountMessages[language];
  const entries = view.entries.map((each) => entry(language, each));
  return accountLayout(context, {
    title: history.title,
    top: frameTop(language, view, 'history'),
    wide: true,
    body: html`
      <p class="hint">${history.lead}</p>
      ${entries.length > 0 ? html`<ol class="card entries">${entries}</ol>` : html`<p>${history.empty}</p>`}
      ${view.olderUrl && html`<p><a class="alone" href="${view.olderUrl}">${history.older}</a></p>`}
      ${frameBottom(language, view)}`,
  });
}

function entry(language: Language, { time, application, count, labels, description }: HistoryEntry): Html {
  const list = (some: string[]) => html`<ul>${some.map((label) => html`<li>${isolated(label)}</li>`)}</ul>`;
  const rest = labels.slice(LABELS_IN_SIGHT);
  const more = accountMessages[language].history.more(rest.length.toLocaleString(language));
  return html`<li>
    <div class="row">
      <span class="name">${isolated(application)}</span>
      <time class="detail" datetime="${time}">${formatTime(language, time)}</time>
    </div>
    <p class="detail">${messages[language].approval.signatures(count)}</p>
    ${labels.length > 0 && list(labels.slice(0, LABELS_IN_SIGHT))}
    ${rest.length > 0 && html`<details><summary>${more}</summary>${list(rest)}</details>`}
    ${description?.trim() && html`<blockquote>${isolatedLines(description)}</blockquote>`}
  </li>`;
}
