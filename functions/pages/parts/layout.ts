import { createHash } from 'node:crypto';
import { messages } from '../messages/index.ts';
import { attributes, Html, html } from './html.ts';
import { isolated } from './isolated-text.ts';
import { styleSheet } from './style.ts';
import type { Page, PageContext } from './views.ts';

interface Layout {
  title: string;
  body: Html;
  /** Puts a word before the title, the first thing that a screen reader says of a new page. */
  hasProblem?: boolean;
  wide?: boolean;
  script?: string;
  /** Rules that only some pages need. */
  moreStyle?: string;
}

export function page(
  { branding, language, links }: PageContext,
  { title, body, hasProblem, wide, script, moreStyle = '' }: Layout,
): Page {
  const style = styleSheet(branding.color) + moreStyle;
  // Naming the logo as the icon stops the browser from asking for /favicon.ico.
  const document = html`<!doctype html>
    <html lang="${language}">
    <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <meta name="robots" content="noindex">
      <meta name="format-detection" content="telephone=no, email=no, address=no">
      <title>${hasProblem && `${messages[language].errorPrefix} `}${title} – ${branding.name}</title>
      <link rel="icon" href="${branding.logoUrl}">
      <style>${new Html(style)}</style>
    </head>
    <body${attributes({ class: wide && 'wide' })}>
      <header><img src="${branding.logoUrl}" alt="">${isolated(branding.name)}</header>
      <main>${body}</main>
      ${links.support && html`<footer><a class="alone" href="${links.support}">${messages[language].ways.support}</a></footer>`}
      ${script && html`<script>${new Html(script)}</script>`}
    </body>
    </html>`;
  return { html: document.markup, contentSecurityPolicy: policy(style, script, branding.logoUrl) };
}

// There is no form-action: Chromium applies it to the whole redirect chain after the post, which belongs to the client.
function policy(style: string, script: string | undefined, logoUrl: string): string {
  return [
    "default-src 'none'",
    `style-src ${hashSource(style)}`,
    ...(script ? [`script-src ${hashSource(script)}`] : []),
    `img-src ${/^data:/i.test(logoUrl) ? 'data:' : "'self'"}`,
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}
