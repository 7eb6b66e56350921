import type { Messages } from '../messages/catalogue.ts';
import { messages } from '../messages/index.ts';
import type { Notice } from '../messages/names.ts';
import { type Content, type Html, html } from './html.ts';
import { icon } from './icons.ts';
import { isolated } from './isolated-text.ts';
import { page } from './layout.ts';
import type { NoticeView, Page, PageContext } from './views.ts';
import { mainWay, toAccount } from './ways.ts';

/** The others send a person back to an application or to an administrator. */
const leadingToAccount: Notice[] = ['home', 'not_found', 'locked', 'invitation_invalid', 'passkey_registered'];
const emblems: Partial<Record<Notice, 'success' | 'key'>> = {
  passkey_registered: 'success',
  home: 'key',
  preparing: 'key',
};

export function noticePage(context: PageContext, view: NoticeView): Page {
  const text = messages[context.language];
  return page(context, { title: text.notices[view.notice].title, body: noticeBody(text, view, wayOn(context, view)) });
}

function wayOn(context: PageContext, { notice, backUrl, againUrl }: NoticeView): Content {
  const { ways } = messages[context.language];
  if (backUrl) return mainWay(backUrl, ways.back);
  if (againUrl) return mainWay(againUrl, ways.again);
  return leadingToAccount.includes(notice) && toAccount(context);
}

export function noticeBody(text: Messages, { notice, detail }: NoticeView, ways: Content): Html {
  const { title, advice } = text.notices[notice];
  const tone = emblems[notice] ?? 'warning';
  return html`
    <div>
      <div class="emblem ${tone}">${icon(tone)}</div>
      <h1>${title}</h1>
      <p class="lead">${advice}</p>
    </div>
    ${ways}
    ${detail && html`<section><h2>${text.technicalDetail}</h2><p class="digest hint" lang="en">${isolated(detail)}</p></section>`}`;
}
