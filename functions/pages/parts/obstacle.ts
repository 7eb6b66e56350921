import { messages } from '../messages/index.ts';
import { postForm, signedInAs, submitOnceScript } from './controls.ts';
import { type Html, html } from './html.ts';
import { isolated } from './isolated-text.ts';
import { page } from './layout.ts';
import { noticeBody } from './notice.ts';
import type { ObstacleView, Page, PageContext } from './views.ts';
import { accountInNewTab, mainWay } from './ways.ts';

/** A notice in the middle of a request that is still open, so it offers the ways on. */
export function obstaclePage(context: PageContext, view: ObstacleView): Page {
  const text = messages[context.language];
  return page(context, {
    title: text.notices[view.notice].title,
    script: submitOnceScript,
    body: noticeBody(text, view, postForm(view.form, controlsOf(context, view))),
  });
}

function controlsOf(context: PageContext, { notice, userName, againUrl }: ObstacleView): Html {
  const text = messages[context.language];
  if (againUrl) {
    return html`${mainWay(againUrl, text.ways.again)}
      <div class="buttons"><button name="decision" value="deny">${text.ways.back}</button></div>`;
  }
  if (notice === 'locked') {
    return html`${accountInNewTab(context)}
      <div class="buttons"><button class="primary" name="decision" value="deny">${text.ways.back}</button></div>
      ${userName && signedInAs(text, userName)}`;
  }
  return html`${userName && html`<p>${text.approval.signedInAs} <strong>${isolated(userName)}</strong></p>`}
    <div class="buttons">
      <button class="primary" name="switch_user" value="1">${text.ways.otherAccount}</button>
      <button name="decision" value="deny">${text.ways.back}</button>
    </div>`;
}
