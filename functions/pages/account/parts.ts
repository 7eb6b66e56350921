import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import type { Problem } from '../messages/names.ts';
import { problemBanner, submitOnceScript } from '../parts/controls.ts';
import { type Content, type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated } from '../parts/isolated-text.ts';
import { page } from '../parts/layout.ts';
import { passkeyScript } from '../parts/passkey.ts';
import type { Form, Page, PageContext } from '../parts/views.ts';
import { accountMessages } from './messages/index.ts';
import { accountStyle } from './style.ts';
import type { FormProblem, OwnCredentialView } from './views.ts';

interface Layout {
  title: string;
  /** What stands between the heading and a problem. */
  top?: Content;
  body: Content;
  problem?: FormProblem;
  wide?: boolean;
  usesPasskey?: boolean;
}

export function accountLayout(context: PageContext, { title, top, body, problem, wide, usesPasskey }: Layout): Page {
  return page(context, {
    title,
    wide,
    hasProblem: problem !== undefined,
    moreStyle: accountStyle,
    script: submitOnceScript + (usesPasskey ? passkeyScript : ''),
    body: html`
      ${top ?? html`<h1>${title}</h1>`}
      ${problem && !problem.field && problemBanner(problemText(context.language, problem))}
      ${body}`,
  });
}

export function problemText(language: Language, { name }: FormProblem): string {
  const own: Partial<Record<FormProblem['name'], string>> = accountMessages[language].problems;
  return own[name] ?? messages[language].problems[name as Problem];
}

export function withHidden({ action, hidden }: Form, more: Record<string, string>): Form {
  return { action, hidden: { ...hidden, ...more } };
}

export function submit(label: string, tone: 'primary' | 'harmful' = 'primary'): Html {
  return html`<div class="buttons"><button class="${tone}">${label}</button></div>`;
}

export function credentialName(language: Language, { certificate }: OwnCredentialView): Html {
  return isolated(certificate?.commonName || certificate?.subjectDN || accountMessages[language].account.unnamedKey);
}

/** Which certificate a page is about. */
export function credentialFacts(language: Language, credential: OwnCredentialView): Html {
  return html`<dl class="facts"><div>
    <dt>${messages[language].approval.certificate}</dt>
    <dd>
      <span class="name">${credentialName(language, credential)}</span>
      ${credential.description && html`<span class="detail">${isolated(credential.description)}</span>`}
    </dd>
  </div></dl>`;
}

export function heading(title: string, lead: string, emblem?: 'key' | 'success' | 'warning'): Html {
  return html`<div>
    ${emblem && html`<div class="emblem ${emblem}">${icon(emblem)}</div>`}
    <h1>${title}</h1>
    <p class="lead">${lead}</p>
  </div>`;
}

export function usernameFact(language: Language, userID: string): Html {
  const label = messages[language].signIn.username;
  return html`<dl class="facts"><div><dt>${label}</dt><dd class="name">${isolated(userID)}</dd></div></dl>`;
}
