import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import {
  generateAuthenticationOptions,
  generateRegistrationOptions,
  verifyAuthenticationResponse,
  verifyRegistrationResponse,
} from '@simplewebauthn/server';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { approvalPage } from '../../functions/pages/approval/approval.ts';
import { passkeyRegistrationPage } from '../../functions/pages/sign-in/passkey-registration.ts';
import { signInPage } from '../../functions/pages/sign-in/sign-in.ts';
import { languages } from '../../lib/basics/languages.ts';
import {
  approval,
  context,
  credentials,
  examplePages,
  invoices,
  passkeyOptions,
  qualified,
  signIn,
} from '../pages/examples.ts';
import { axeViolations, launchBrowser } from '../support/browser.ts';

let browser;
let origin;
let form;
let shown;

// Serves the page under test with its policy, and echoes a posted form.
const server = createServer(async (request, response) => {
  if (request.method === 'POST') return response.setHeader('content-type', 'text/plain').end(await text(request));
  response.writeHead(200, { 'content-type': 'text/html', 'content-security-policy': shown.contentSecurityPolicy });
  response.end(shown.html);
});

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  origin = `http://localhost:${server.address().port}`;
  form = { action: `${origin}/posted`, hidden: { request: 'r1' } };
  browser = await launchBrowser();
});

afterAll(async () => {
  await browser?.close();
  server.close();
});

async function openTab(options = {}) {
  const tab = await browser.newPage({ viewport: { width: 320, height: 640 }, ...options });
  onTestFinished(() => tab.close());
  return tab;
}

async function show(tab, page) {
  shown = page;
  await tab.goto(origin);
}

async function posted(tab) {
  await tab.waitForURL(form.action);
  return Object.fromEntries(new URLSearchParams(await tab.innerText('body')));
}

test.each(['light', 'dark'])('every view is accessible, fits a phone and keeps its policy: %s', async (colorScheme) => {
  const tab = await openTab({ colorScheme });
  const complaints = [];
  tab.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  tab.on('pageerror', (error) => complaints.push(error.message));
  tab.on('request', (request) => request.url() !== `${origin}/` && complaints.push(request.url()));
  for (const [name, page] of examplePages()) {
    await show(tab, page);
    expect.soft(await axeViolations(tab), name).toEqual([]);
    expect.soft(await tab.evaluate('document.documentElement.scrollWidth'), name).toBe(320);
  }
  expect(complaints).toEqual([]);
});

test('without JavaScript, Enter signs in and approves, and the other buttons need no input', async () => {
  const tab = await openTab({ javaScriptEnabled: false });
  const signingIn = signInPage(context, { ...signIn, form, providers: [{ id: 'staff', name: 'Staff' }] });
  const approving = approvalPage(context, { ...approval, form, credentials });

  await show(tab, signingIn);
  await tab.fill('[name=username]', 'signer');
  await tab.fill('[name=password]', 'secret');
  await tab.keyboard.press('Enter');
  expect(await posted(tab)).toEqual({ request: 'r1', username: 'signer', password: 'secret', decision: 'approve' });

  await show(tab, approving);
  await tab.check('[value=seal]');
  await tab.fill('[name=pin]', 'a1b2');
  await tab.keyboard.press('Enter');
  expect(await posted(tab)).toEqual({ request: 'r1', credentialID: 'seal', pin: 'a1b2', decision: 'approve' });

  for (const [page, name, value] of [
    [signingIn, 'decision', 'deny'],
    [signingIn, 'provider', 'staff'],
    [approving, 'decision', 'deny'],
    [approving, 'switch_user', '1'],
  ]) {
    await show(tab, page);
    await tab.click(`[name=${name}][value="${value}"]`);
    expect(await posted(tab)).toMatchObject({ [name]: value });
  }
});

test('with a thousand documents, Approve is three tab stops and at most two screens away', async () => {
  const tab = await openTab();
  await show(tab, approvalPage(context, { ...approval, documents: invoices(1000), count: 1000 }));
  expect((await tab.locator('[value=approve]').boundingBox()).y).toBeLessThan(2 * 640);
  for (let stop = 0; stop < 3; stop++) await tab.keyboard.press('Tab');
  expect(await tab.getAttribute(':focus', 'value')).toBe('approve');
});

test.each([
  { width: 390, height: 844 },
  { width: 1280, height: 800 },
])('with one document, Approve is in sight at $width x $height in every language', async (viewport) => {
  const tab = await openTab({ viewport });
  for (const language of languages) {
    for (const hashType of ['sodr', 'dtbsr', undefined]) {
      const documents = [{ ...invoices(1)[0], hashType }];
      const view = { ...approval, credentials: [qualified], count: 1, documents, asksOtp: true };
      await show(tab, approvalPage({ ...context, language }, view));
      const { y, height } = await tab.locator('[value=approve]').boundingBox();
      expect.soft(y + height, `${language} ${hashType}`).toBeLessThanOrEqual(viewport.height);
    }
  }
});

test('a passkey registers, signs in and, after a failed try, approves', async () => {
  const tab = await openTab();
  const devtools = await tab.context().newCDPSession(tab);
  await devtools.send('WebAuthn.enable');
  const { authenticatorId } = await devtools.send('WebAuthn.addVirtualAuthenticator', {
    options: {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  const answer = (fields, { challenge }) => ({
    response: JSON.parse(fields.passkey_response),
    expectedChallenge: challenge,
    expectedOrigin: origin,
    expectedRPID: 'localhost',
  });

  const creation = await generateRegistrationOptions({ rpName: 'Example', rpID: 'localhost', userName: 'signer' });
  await show(tab, passkeyRegistrationPage(context, { form, userName: 'signer', passkeyOptions: creation }));
  await tab.click('[name=passkey]');
  const { credential } = (await verifyRegistrationResponse(answer(await posted(tab), creation))).registrationInfo;

  const request = await generateAuthenticationOptions({ rpID: 'localhost', userVerification: 'required' });
  const verify = (fields) => verifyAuthenticationResponse({ ...answer(fields, request), credential });
  await show(tab, signInPage(context, { ...signIn, form, passkeyOptions: request }));
  await tab.click('[name=passkey]');
  expect(await verify(await posted(tab))).toMatchObject({ verified: true });

  const ownKeys = { ...request, allowCredentials: [{ type: 'public-key', id: credential.id }] };
  await show(tab, approvalPage(context, { ...approval, form, asksPin: false, passkeyOptions: ownKeys }));
  await devtools.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified: false });
  await tab.click('[value=approve]');
  await tab.getByRole('alert').getByText('You can try again').waitFor();
  await devtools.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified: true });
  await tab.click('[value=approve]');
  const fields = await posted(tab);
  expect(fields.decision).toBe('approve');
  expect(await verify(fields)).toMatchObject({ verified: true });
});

test('a browser without WebAuthn is offered no passkey, is told why it cannot approve, and can deny', async () => {
  const tab = await openTab();
  await tab.addInitScript('delete window.PublicKeyCredential');
  await show(tab, signInPage(context, { ...signIn, passkeyOptions }));
  expect(await tab.isVisible('[name=passkey]')).toBe(false);

  await show(tab, approvalPage(context, { ...approval, form, passkeyOptions }));
  expect(await tab.getByRole('alert').innerText()).toContain('cannot use passkeys');
  await tab.click('[value=deny]');
  expect(await posted(tab)).toMatchObject({ decision: 'deny', passkey_response: '' });
});
