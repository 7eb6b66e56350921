import { messages } from '../messages/index.ts';
import { postForm, problemBanner, signedInAs, submitOnceScript } from '../parts/controls.ts';
import { html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated } from '../parts/isolated-text.ts';
import { page } from '../parts/layout.ts';
import type { ConsentView, Page, PageContext } from '../parts/views.ts';
import { certificateNames } from './certificate-names.ts';

export function consentPage(context: PageContext, view: ConsentView): Page {
  const text = messages[context.language];
  const { approval, consent } = text;
  const { title, lead, warning } = consent.purposes[view.purpose];
  const certificates = view.credentials.map(
    (credential) =>
      html`<div><dt>${approval.certificate}</dt><dd>${certificateNames(text, credential, view.credentials)}</dd></div>`,
  );
  const controls = html`
    <dl class="facts">
      <div><dt>${approval.application}</dt><dd class="name">${isolated(view.clientName)}</dd></div>
      ${certificates}
    </dl>
    <div class="banner warning">${icon('warning')}<p>${warning}</p></div>
    <div class="buttons pair">
      <button class="primary" name="decision" value="approve">${consent.approve}</button>
      <button name="decision" value="deny">${approval.deny}</button>
    </div>
    ${signedInAs(text, view.userName)}`;
  return page(context, {
    title,
    hasProblem: view.problem !== undefined,
    wide: true,
    script: submitOnceScript,
    body: html`
      <h1>${title}</h1>
      <p class="lead">${lead}</p>
      ${view.problem && problemBanner(text.problems[view.problem])}
      ${postForm(view.form, controls)}`,
  });
}
