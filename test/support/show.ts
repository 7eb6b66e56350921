import type { TestDocument } from './documents.ts';
import { unescapeHtml } from './form-browser.ts';
import { type Answer, ok } from './http.ts';
import type { OAuthApp } from './oauth-app.ts';

type Members = Record<string, unknown>;

export const DETACHED = { signature_format: 'C', signed_envelope_property: 'Detached' };

export const prop = (attribute_name: string, text: string) => ({
  attribute_name,
  attribute_value: Buffer.from(text).toString('base64'),
});

/** An entry of `documentDigests` that brings its file. */
export const shown = ({ hash, content }: TestDocument, members: Members = DETACHED) => ({
  hash,
  document: content.toString('base64url'),
  ...members,
});

export const detailsOf = ({ credentialID }: { credentialID: string }, documentDigests: Members[]) => ({
  authorization_details: JSON.stringify([{ type: 'credential', credentialID, documentDigests }]),
});

export const documentLinks = (page: Answer) =>
  [...page.text.matchAll(/<a class="document" href="([^"]*)"/g)].map(([, href]) => unescapeHtml(href));

/** The page's text, as a person reads it. */
export const wordsOn = (page: Answer) =>
  unescapeHtml(page.text.replace(/<(style|script)>.*?<\/\1>|<[^>]*>/gs, '').replace(/\s+/g, ' '));

/** Pushes the entries, and signs in up to the approval page. */
export async function pageFor(app: OAuthApp, entries: Members[], query: Members = {}) {
  return app.browser.signIn(await app.pushedUrl({ ...detailsOf(app, entries), ...query }), app.user);
}

export async function sadFor(app: OAuthApp, entries: Members[]): Promise<string> {
  const { code } = await app.approve(await app.pushedUrl(detailsOf(app, entries)));
  return (await ok(app.redeem(code))).access_token;
}
