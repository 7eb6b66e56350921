import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocuments, verifies } from '../support/documents.ts';
import { FormBrowser, formOf, hasField, returned } from '../support/form-browser.ts';
import { inParallel, ok, refusal } from '../support/http.ts';
import { accountToken, newOAuthApp, PIN } from '../support/oauth-app.ts';

const RACERS = 6;
const approving = { decision: 'approve', pin: PIN };

const tenant = useDeployment();
let app;
let other;

beforeAll(async () => {
  [app, other] = await Promise.all([newOAuthApp(tenant), newOAuthApp(tenant)]);
});

const approvalPage = (documents = newDocuments(1)) => app.browser.signIn(app.url(app.ask(documents)), app.user);

/** Checks that one answer has the winning status and the rest 400, and returns that one. */
function onlyWinner(answers, status) {
  expect(answers.map((answer) => answer.status).sort()).toEqual([status, ...Array(RACERS - 1).fill(400)]);
  return answers.find((answer) => answer.status === status);
}

describe('under parallel use', () => {
  test.each(['service', 'credential'])('a %s code works once, and its reuse ends the grant', async (scope) => {
    const code = await app.code(scope === 'service' ? {} : app.ask(newDocuments(1)));
    const { body } = onlyWinner(await inParallel(RACERS, () => app.redeem(code)), 200);
    expect(await app.isActive(body.access_token)).toBe(false);
  });

  test('a refresh token works once, and its reuse ends the grant', async () => {
    const first = await app.tokens();
    const { body } = onlyWinner(await inParallel(RACERS, () => app.refresh(first.refresh_token)), 200);
    for (const token of [first.access_token, body.access_token, body.refresh_token]) {
      expect(await app.isActive(token)).toBe(false);
    }
  });

  test('a request URI works once', async () => {
    const url = await app.pushedUrl();
    onlyWinner(await inParallel(RACERS, () => new FormBrowser().open(url)), 200);
  });

  test('an account token works once', async () => {
    const account_token = await accountToken(app.client);
    onlyWinner(await inParallel(RACERS, () => app.push({ account_token })), 201);
    expect(returned(await app.browser.open(app.url({ account_token }))).error_description).toContain('used before');
  });

  test('an approval form yields one code', async () => {
    const documents = newDocuments(1);
    const page = await approvalPage(documents);
    const [code, ...others] = await inParallel(
      RACERS,
      async () => returned(await app.browser.submit(page, approving)).code,
    );
    expect(others).toEqual(Array(RACERS - 1).fill(code));
    expect(await app.signsWith((await ok(app.redeem(code))).access_token, documents)).toBe(true);
  });

  test('a request is approved or denied, never both', async () => {
    const page = await approvalPage();
    const answer = (place) => app.browser.submit(page, place % 2 ? approving : { decision: 'deny' });
    const locations = (await inParallel(RACERS, answer)).flatMap(({ headers }) => headers.get('location') ?? []);
    expect(new Set(locations).size).toBe(1);
  });
});

describe('an approval form', () => {
  test.each(['approve', 'deny'])('cannot be answered otherwise after %s', async (decision) => {
    const page = await approvalPage();
    expect((await app.browser.submit(page, { decision, pin: PIN })).status).toBe(303);
    const again = await app.browser.submit(page, { decision: decision === 'deny' ? 'approve' : 'deny', pin: PIN });
    expect([again.status, again.headers.get('location')]).toEqual([400, null]);
    expect(again.text).toContain('no longer open');
  });

  test('answers its own request, whatever is posted with it, and leaves the others open', async () => {
    const [shown, unseen] = [newDocuments(1), newDocuments(1)];
    const [page, otherPage] = [await approvalPage(shown), await approvalPage(unseen)];
    const { code } = returned(await app.browser.submit(page, { ...approving, ...app.ask(unseen) }));
    const { access_token: sad } = await ok(app.redeem(code));
    expect((await app.sign(sad, unseen)).status).toBe(400);
    expect(await app.signsWith(sad, shown)).toBe(true);
    expect(returned(await app.browser.submit(otherPage, { decision: 'deny' })).error).toBe('access_denied');
  });

  test('works only in its own browser and with its own ticket, and a forgery spends nothing', async () => {
    const page = await approvalPage();
    const { ticket } = formOf(page).hidden;
    const sameUserElsewhere = new FormBrowser();
    await sameUserElsewhere.signIn(app.url(app.ask(newDocuments(1))), app.user);
    for (const [browser, fields] of [
      [new FormBrowser(), {}],
      [sameUserElsewhere, {}],
      [app.browser, { ticket: undefined }],
      [app.browser, { ticket: `${ticket.slice(0, 60)}${ticket[60] === 'A' ? 'B' : 'A'}${ticket.slice(61)}` }],
      [app.browser, { ticket: app.token }],
    ]) {
      expect((await browser.submit(page, { ...approving, ...fields })).status).toBe(400);
    }
    expect(returned(await app.browser.submit(page, approving)).code).toBeDefined();
  });

  test('cannot be skipped by posting the approval with the sign-in', async () => {
    const browser = new FormBrowser();
    const signIn = await browser.open(app.url(app.ask(newDocuments(1))));
    expect(hasField(await browser.submit(signIn, approving), 'password')).toBe(true);
    const next = await browser.submit(signIn, { ...approving, username: app.user.userID, password: app.user.password });
    expect([next.status, hasField(next, 'pin')]).toEqual([200, true]);
  });
});

describe('user A', () => {
  test("cannot approve for B's credential, which answers like one that does not exist", async () => {
    const attempt = (credentialID) => app.approve(app.url(app.ask(newDocuments(1), { credentialID })));
    const answer = await attempt(other.credentialID);
    expect(answer).toMatchObject({ error: 'invalid_request' });
    expect(answer).toEqual(await attempt('no-such-credential'));
  });

  test("cannot swap B's credential into their own form", async () => {
    const documents = newDocuments(1);
    const { credentialID } = other;
    const { code } = returned(await app.browser.submit(await approvalPage(documents), { ...approving, credentialID }));
    const { access_token: sad, ...tokens } = await ok(app.redeem(code));
    expect(tokens.credentialID).toBe(app.credentialID);
    expect((await app.sign(sad, documents, { credentialID })).status).toBe(400);
    expect((await other.sign(sad, documents)).status).toBe(400);
  });
});

describe('the two authorization modes', () => {
  test('credentials/authorize gives no SAD for an oauth2code credential, even with the right PIN', async () => {
    for (const base of ['/csc/v1', '/csc/v2']) {
      const [status, , description] = await refusal(app.authorize(newDocuments(1), {}, base));
      expect([status, description]).toEqual([400, expect.stringContaining('oauth2code')]);
    }
  });

  test('the browser gives no SAD for an explicit credential, by id or by qualifier', async () => {
    const { credentialID } = await tenant.newCredential(app.user.userID, {
      pin: PIN,
      signatureQualifier: 'eu_eidas_aes',
    });
    const attempt = (more) => app.approve(app.url(app.ask(newDocuments(1), more)));
    expect((await attempt({ credentialID })).error_description).toContain('explicit');
    expect((await attempt({ credentialID: undefined, signatureQualifier: 'eu_eidas_aes' })).error).toBe(
      'invalid_request',
    );
  });

  test('a service token is no SAD', async () => {
    const { access_token } = await app.tokens();
    for (const sad of [undefined, access_token]) expect((await app.sign(sad, newDocuments(1))).status).toBe(400);
  });
});

test('a credential token as the Bearer signs each hash once, describes its credential, and opens nothing else', async () => {
  const { credentialID, signAlgo } = app;
  const sibling = await tenant.newCredential(app.user.userID);
  const [first, second] = newDocuments(2);
  const { access_token: token, ...rest } = await app.tokens(app.ask([first, second]));
  expect(rest).toEqual({ token_type: 'Bearer', expires_in: 300, scope: 'credential', credentialID });
  const csc = (method, json) => tenant.call(`/csc/v2/${method}`, { token, json });
  const sign = (document) => csc('signatures/signHash', { credentialID, signAlgo, hashes: [document.hash] });

  expect((await csc('credentials/info', { credentialID })).status).toBe(200);
  const siblingRequest = { credentialID: sibling.credentialID, numSignatures: 1, hashes: hashesOf([first]), signAlgo };
  for (const answer of [
    await csc('credentials/list', {}),
    await csc('credentials/info', siblingRequest),
    await csc('credentials/authorize', siblingRequest),
    await csc('signatures/signHash', siblingRequest),
    await tenant.call('/admin/users', { token }),
  ]) {
    expect([400, 401, 403]).toContain(answer.status);
  }
  expect(verifies(app.certificate, first, (await ok(sign(first))).signatures[0])).toBe(true);
  expect((await sign(first)).status).toBe(400);
  expect(await app.signsWith(token, [second])).toBe(true);
  expect(await app.isActive(token)).toBe(false);
});
