import { messages } from '../messages/index.ts';
import { postForm, signedInAs, submitOnceScript } from './controls.ts';
import { html } from './html.ts';
import { isolated } from './isolated-text.ts';
import { page } from './layout.ts';
import { noticeBody } from './notice.ts';
import type { ObstacleView, Page, PageContext } from './views.ts';
import { accountInNewTab } from './ways.ts';

/** A notice in the middle of a request that is still open, so it offers the ways on. */
export function obstaclePage(context: PageContext, view: ObstacleView): Page {
  const text = messages[context.language];
  const { notice, userName } = view;
  const controls =
    notice === 'locked'
      ? html`${accountInNewTab(context)}
        <div class="buttons"><button class="primary" name="decision" value="deny">${text.ways.back}</button></div>
        ${userName && signedInAs(text, userName)}`
      : html`${userName && html`<p>${text.approval.signedInAs} <strong>${isolated(userName)}</strong></p>`}
        <div class="buttons">
          <button class="primary" name="switch_user" value="1">${text.ways.otherAccount}</button>
          <button name="decision" value="deny">${text.ways.back}</button>
        </div>`;
  return page(context, {
    title: text.notices[notice].title,
    script: submitOnceScript,
    body: noticeBody(text, view, postForm(view.form, controls)),
  });
}
