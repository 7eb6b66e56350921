import { html } from './html.ts';
import { icon } from './icons.ts';
import { isolated } from './isolated-text.ts';
import { page } from './layout.ts';
import { messages } from './messages/index.ts';
import type { NoticeView, Page, PageContext } from './views.ts';

export function noticePage(context: PageContext, { notice, detail }: NoticeView): Page {
  const text = messages[context.language];
  const { title, advice } = text.notices[notice];
  const tone = notice === 'passkey_registered' ? 'success' : 'warning';
  return page(context, {
    title,
    body: html`
      <div>
        <div class="emblem ${tone}">${icon(tone)}</div>
        <h1>${title}</h1>
        <p class="lead">${advice}</p>
      </div>
      ${detail && html`<section><h2>${text.technicalDetail}</h2><p class="digest hint" lang="en">${isolated(detail)}</p></section>`}`,
  });
}
