import { expect, it, vi } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { update } from '../../../lib/aws/store/write.ts';
import { epochSeconds } from '../../../lib/basics/encoding.ts';
import { userKey } from '../../../lib/records/items/user.ts';
import { writeToken } from '../../../lib/records/tokens/claims.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument } from '../../support/documents.ts';
import { FormBrowser, hasField } from '../../support/form-browser.ts';
import { inParallel, ok } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { messagesTo, noticesTo } from '../../support/outbox.ts';
import { invite, newOwner, OWN_PIN, openAccount, problemOn, twice } from '../../support/owners.ts';
import { registerPasskey } from '../../support/passkeys.ts';
import { askForReset, mailedResetLink, resetLinksTo, setPasswordAt } from '../../support/password-reset.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const moveClock = useClock();
const NEW_PASSWORD = 'quite another phrase';
const inContext = (work) => withContext(tenant.sandbox.service, 'test', work);
const newUser = (fields = {}) => tenant.newUser({ email: `${unique('mail')}@example.com`, ...fields });
const works = async (link: string) => hasField(await new FormBrowser().open(link), 'password');
const logsIn = async (userID: string, password: string) =>
  (await tenant.call('/csc/v1/auth/login', { basic: [userID, password], json: {} })).status === 200;

it('a link sets the password once and nothing else, and is not spent by opening it or by a typing error', async () => {
  const { userID, email, ...owner } = await newOwner(tenant);
  await registerPasskey(tenant, userID);
  const session = await openAccount(tenant, userID);
  const invitation = await invite(tenant, userID);
  const state = () =>
    Promise.all(
      [`/users/${userID}`, `/credentials/${owner.credentialID}`].map((path) => ok(tenant.admin('GET', path))),
    );
  const before = await state();
  const link = await mailedResetLink(tenant, { userID, email });
  expect([await works(link), await works(link)]).toEqual([true, true]);
  expect(problemOn(await setPasswordAt(link, 'short'))).toMatch(/too short/);

  const done = await setPasswordAt(link, NEW_PASSWORD);
  expect([done.text.includes('Your new password is ready'), done.headers.getSetCookie()]).toEqual([true, []]);
  expect([await works(link), await logsIn(userID, NEW_PASSWORD)]).toEqual([false, true]);
  expect([(await session.history()).status, await works(invitation)]).toEqual([303, true]);
  expect(await state()).toEqual(before);
  await ok(owner.authorize([newDocument()], { PIN: OWN_PIN }));
  expect((await noticesTo(tenant, email)).at(-1)).toBe('Your password was changed.');
  expect((await tenant.audit({ userID })).map(({ event }) => event)).toContain('user.reset-sent');
});

it('of parallel posts with one link or two, one sets the password', async () => {
  const user = await newUser();
  const browser = new FormBrowser();
  const pages = [await mailedResetLink(tenant, user), await mailedResetLink(tenant, user)].map((link) =>
    browser.open(link),
  );
  const answers = await inParallel(4, async (place) =>
    browser.submit(await pages[place % 2], twice('password', `${NEW_PASSWORD} ${place}`)),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400]);
  expect(await logsIn(user.userID, `${NEW_PASSWORD} ${answers.findIndex(({ status }) => status === 200)}`)).toBe(true);
});

it('answers everybody alike without waiting for the mail, and mails only those who can have a link, three at most', async () => {
  const [flooded, disabled, withoutPassword] = await Promise.all(
    [{}, { status: 'disabled' }, { password: undefined }].map(newUser),
  );
  const [withoutEmail, stalled] = [await tenant.newUser(), await newUser()];
  const { dynamodb } = tenant.sandbox.service;
  const send = dynamodb.send.bind(dynamodb);
  const spy = vi
    .spyOn(dynamodb, 'send')
    .mockImplementation((command, options) =>
      command.input.Item?.userID?.S === stalled.userID ? new Promise(() => {}) : send(command, options),
    );
  const users = [disabled, withoutPassword, withoutEmail, stalled, ...Array(6).fill(flooded)];
  const names = ['nobody', 'x'.repeat(5000), ...users.map(({ userID }) => ` ${userID.toUpperCase()} `)];
  const answers = await Promise.all(names.map((name) => askForReset(tenant, name)));
  spy.mockRestore();
  expect(new Set(answers.map(({ status, text }) => `${status} ${text}`)).size).toBe(1);
  expect(answers[0].text).toContain('Check your mail');
  await vi.waitUntil(async () => (await resetLinksTo(tenant, flooded.email)).length === 3, 20_000);
  for (const { email } of [disabled, withoutPassword]) expect(await messagesTo(tenant, email)).toEqual([]);
  const { passwordResets } = await inContext((context) => readItem(context, userKey(flooded.userID)));
  expect(passwordResets).toHaveLength(3);
  for (const link of await resetLinksTo(tenant, flooded.email)) expect(await works(link)).toBe(true);

  moveClock(3600);
  expect(await works((await resetLinksTo(tenant, flooded.email))[2])).toBe(false);
  expect(await works(await mailedResetLink(tenant, flooded))).toBe(true);
});

it.each([
  ['another address, also if the first comes back', ({ email }) => [{ email: 'other@example.com' }, { email }]],
  ['no address', () => [{ email: null }]],
  ['another password', () => [{ password: 'set by the admin' }]],
  ['no password', () => [{ password: null }]],
  ['disabling', () => [{ status: 'disabled' }, { status: 'enabled' }]],
])('a link dies with %s', async (_, changesTo) => {
  const user = await newUser();
  const browser = new FormBrowser();
  const page = await browser.open(await mailedResetLink(tenant, user));
  for (const json of changesTo(user)) await ok(tenant.admin('PATCH', `/users/${user.userID}`, json));
  expect((await browser.submit(page, twice('password', NEW_PASSWORD))).status).toBe(400);
});

it('uses none of the online codes, and cannot be forged with the key of tokens', async () => {
  const user = await newUser();
  await mailedResetLink(tenant, user);
  await inContext(async (context) => {
    const { epoch, passwordResets } = await readItem(context, userKey(user.userID));
    expect(await readItem(context, { table: 'grants', pk: `guard#sends ${epoch}` })).toBeUndefined();
    const claims = { use: 'password-reset', exp: epochSeconds() + 60, user: user.userID };
    const forged = await writeToken(context, { ...claims, id: passwordResets[0].fingerprint });
    expect(await works(`${tenant.baseUrl}/account/reset?reset=${forged}`)).toBe(false);
  });
});

it('turns a flood away at once, and still serves other addresses', async () => {
  moveClock(120);
  const key = { table: 'grants', pk: `misses#resets ${Math.floor(epochSeconds() / 60)}` } as const;
  await inContext((context) => update(context, key, { set: ['#asks = :asks'], values: { asks: 600 } }));
  const problems = (await inParallel(7, () => askForReset(tenant, 'nobody'))).map(problemOn);
  expect(problems.filter((problem) => /Wait a moment/.test(problem))).toHaveLength(2);
  expect(await works(await mailedResetLink(tenant, await newUser()))).toBe(true);
});

it.each(['passwordReset', 'passwordSignIn', 'mail'])('without %s there is no reset, but advice', async (name) => {
  const link = await mailedResetLink(tenant, await newUser());
  const page = await new FormBrowser().open(link);
  expect((await tenant.call('/account')).text).toContain('/account/reset">Forgot password?');
  const spy = vi.spyOn(tenant.sandbox.service.settings, name, 'get').mockReturnValue(undefined);
  const answers = [
    await askForReset(tenant, 'nobody'),
    await new FormBrowser().submit(page, twice('password', NEW_PASSWORD)),
  ];
  expect((await tenant.call('/account')).text).not.toContain('/account/reset');
  spy.mockRestore();
  for (const { status, text } of answers)
    expect([status, text.includes('Ask your administrator')]).toEqual([404, true]);
  expect(await works(link)).toBe(true);
});
