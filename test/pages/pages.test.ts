import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { approvalPage } from '../../functions/pages/approval/approval.ts';
import { consentPage } from '../../functions/pages/approval/consent.ts';
import { languages } from '../../functions/pages/messages/language.ts';
import { noticePage } from '../../functions/pages/parts/notice.ts';
import { obstaclePage } from '../../functions/pages/parts/obstacle.ts';
import { passkeyRegistrationPage } from '../../functions/pages/sign-in/passkey-registration.ts';
import { signInPage } from '../../functions/pages/sign-in/sign-in.ts';
import { limits } from '../../lib/basics/limits.ts';
import { approval, context, examplePages, invoices, passkeyOptions, signIn } from './examples.ts';

const hashOf = (html, tag) => {
  const text = html.match(new RegExp(`<${tag}>(.*)</${tag}>`, 's'))[1];
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
};

test('the policy allows a page its own style, script and logo, and nothing else', () => {
  for (const [, { html, contentSecurityPolicy }] of examplePages()) {
    const hasForm = html.includes('<form');
    const script = hasForm ? ` script-src ${hashOf(html, 'script')};` : '';
    expect(html.includes('<script')).toBe(hasForm);
    expect(contentSecurityPolicy).toBe(
      `default-src 'none'; style-src ${hashOf(html, 'style')};${script} img-src data:; base-uri 'none'; frame-ancestors 'none'`,
    );
  }
});

test('a logo URL opens the own origin only', () => {
  const branding = { ...context.branding, logoUrl: 'https://sign.example.com/logo' };
  expect(signInPage({ ...context, branding }, signIn).contentSecurityPolicy).toContain("img-src 'self';");
});

test.each(languages)('every page renders in %s', (language) => {
  for (const [, { html }] of examplePages({ ...context, language })) {
    expect(html).toContain(`<html lang="${language}">`);
    expect(html).not.toMatch(/>[^<]*(undefined|\[object )[^<]*<\/(?!script)/);
  }
});

test('no string of any view becomes markup', () => {
  const text = `"'><injected>`;
  const branded = { ...context, branding: { name: text, color: text, logoUrl: text } };
  const named = { credentialID: text, subjectDN: text, commonName: text, issuerDN: text, description: text };
  const view = {
    ...approval,
    form: { action: text, hidden: { [text]: text } },
    clientName: text,
    userName: text,
    username: text,
    description: text,
    hashName: text,
    passwordSignIn: true,
    providers: [{ id: text, name: text }],
    passkeyOptions: { challenge: text },
    credentials: [named, named],
    documents: [{ label: text, digest: text }],
    summary: { digest: text, hashName: text },
    notice: 'bad_request' as const,
    detail: text,
    backUrl: text,
    purpose: 'signing' as const,
  };
  for (const render of [signInPage, approvalPage, passkeyRegistrationPage, noticePage, consentPage, obstaclePage]) {
    const { html } = render(branded, view);
    expect(html).toContain('&#60;injected');
    expect(html).not.toMatch(/<injected|"'/);
  }
});

test('a thousand documents are all in the page', () => {
  const documents = invoices(1000);
  const { html } = approvalPage(context, { ...approval, documents, count: 1000 });
  const rows = [...html.matchAll(/<li><q><bdi>(.*?)<\/bdi><\/q><code>(.*?)<\/code>/g)];
  expect(rows.map(([, label, digest]) => ({ label, digest }))).toEqual(documents);
});

test('labels that grow the most when shown still fit the 6 MB of a Lambda response', () => {
  const label = '\u0001"'.repeat(limits.labelLength).slice(0, limits.labelLength);
  const documents = invoices(limits.hashes).map(({ digest }) => ({ label, digest }));
  const page = approvalPage(context, { ...approval, documents, passkeyOptions });
  expect(Buffer.byteLength(JSON.stringify(page))).toBeLessThan(6_000_000);
});

test('only an approval without documents or summary carries the warning', () => {
  const warned = examplePages().filter(([, { html }]) => html.includes('not tied to particular documents'));
  expect(warned.map(([name]) => name)).toEqual(['approval unbound_choice']);
  expect(warned[0][1].html).toContain('Up to 10 signatures');
});

test('a wrong PIN is tied to its field, and is still shown when the field is not', () => {
  const view = { ...approval, problem: 'pin_wrong' as const };
  expect(approvalPage(context, view).html).toContain('name="pin" aria-describedby="problem" aria-invalid="true"');
  expect(approvalPage(context, { ...view, asksPin: false }).html).toContain('The PIN is not correct');
});

test.each([
  [1, 'in 1 second.'],
  [61, 'in 2 minutes.'],
  [undefined, 'Wait a moment'],
])('a delay of %s s reads "%s"', (retryAfterSeconds, expected) => {
  expect(signInPage(context, { ...signIn, problem: 'login_delayed', retryAfterSeconds }).html).toContain(expected);
});

test('without password sign-in there is no password form', () => {
  const { html } = signInPage(context, { ...signIn, passwordSignIn: false });
  expect(html).not.toMatch(/name="username"|name="password"|value="approve"/);
});
