import { describe, expect, test } from 'vitest';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { newDocument } from '../support/documents.ts';
import { type FormBrowser, formOf, hasField } from '../support/form-browser.ts';
import { type Answer, ok } from '../support/http.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';
import * as owners from '../support/owners.ts';
import { withInstance } from './instance.ts';
import { faults, isWrite } from './proxy.ts';
import { openStore } from './store.ts';

const { formWith, newInvitedSigner, newOwner, OWN_PASSWORD, OWN_PIN, openAccount, recoveryCodeOn, twice } = owners;
const NEW_PIN = '592047';
const tenant = await openStore();

function posting({ cookies }: FormBrowser, page: Answer, fields: object) {
  const { action, hidden } = formOf(page);
  const cookie = [...cookies].map((pair) => pair.join('=')).join('; ');
  return [action.slice(tenant.baseUrl.length), { form: { ...hidden, ...fields }, headers: { cookie } }];
}

const approves = async (signer, PIN: string) => (await signer.authorize([newDocument()], { PIN })).status === 200;

async function onAccount(change: string, fields: (owner) => object, prepare?: (owner) => Promise<unknown>) {
  const owner = await newOwner(tenant);
  const account = await openAccount(tenant, owner.userID);
  await prepare?.(owner);
  return {
    owner,
    account,
    request: posting(account.browser, formWith(await account.overview(), change), fields(owner)),
  };
}

/** Each gives a post, and a check of the answer that a person has after sending it again if it failed. */
const scenarios = {
  async 'choosing a password'() {
    const { browser, url, userID } = await newInvitedSigner(tenant);
    return {
      request: posting(browser, await browser.open(url), twice('password', OWN_PASSWORD)),
      async check(answer) {
        expect(hasField(answer, 'pin')).toBe(true);
        await openAccount(tenant, userID);
      },
    };
  },
  async 'setting up'() {
    const signer = await newInvitedSigner(tenant);
    return {
      request: posting(signer.browser, await signer.choosePassword(), twice('pin', OWN_PIN)),
      check: async (answer) =>
        expect([recoveryCodeOn(answer), await approves(signer, OWN_PIN)]).toEqual([expect.any(String), true]),
    };
  },
  async recovering() {
    const lock = (owner) => Promise.all([...'12345'].map((wrong) => approves(owner, wrong)));
    const typed = ({ recoveryCode }) => ({ recovery_code: recoveryCode, ...twice('pin', NEW_PIN) });
    const { owner, account, request } = await onAccount('recover', typed, lock);
    return {
      request,
      async check(answer) {
        expect(await approves(owner, NEW_PIN)).toBe(true);
        expect(
          recoveryCodeOn(await account.change('recover', { recovery_code: recoveryCodeOn(answer) })),
        ).toBeDefined();
      },
    };
  },
  async 'changing the PIN'() {
    const { owner, request } = await onAccount('pin', () => ({ current_pin: OWN_PIN, ...twice('pin', NEW_PIN) }));
    return { request, check: async () => expect(await approves(owner, NEW_PIN)).toBe(true) };
  },
  async stopping() {
    const { owner, request } = await onAccount('stop', () => ({}));
    return { request, check: async () => expect(await approves(owner, OWN_PIN)).toBe(false) };
  },
  async 'signing out everywhere'() {
    const { account, request } = await onAccount('sign-out-everywhere', () => ({}));
    return { request, check: async () => expect((await account.history()).status).toBe(303) };
  },
};

const sendThrough = (request, prepare: (instance) => void) =>
  withInstance(tenant.sandbox, async (instance) => {
    instance.service.messaging = tenant.sandbox.service.messaging;
    prepare(instance);
    return { answer: await instance.call(...request), instance };
  });

describe.concurrent.each(Object.keys(scenarios))('%s', (name) => {
  test.for(['500', 'lost reply'])(
    'ends well after a lasting fault at each write: %s',
    { timeout: 240_000 },
    async (fault) => {
      const { instance } = await sendThrough((await scenarios[name]()).request, () => {});
      const writes = new Set<string>(instance.proxy.calls.map(({ label }) => label).filter(isWrite));
      expect(writes.size).toBeGreaterThan(1);
      for (const label of writes) {
        const { request, check } = await scenarios[name]();
        const { answer } = await sendThrough(request, ({ proxy }) => proxy.inject(label, faults[fault]));
        expect([200, 303, 503], label).toContain(answer.status);
        await check(answer.status === 503 ? await tenant.call(...request) : answer);
      }
    },
  );
});

test('when SES is down, a change stands and raises the alarm, and an invitation says that it was not sent', async ({
  onTestFinished,
}) => {
  const ses = await serveOnLoopback((_request, _body, response) => response.writeHead(500).end());
  onTestFinished(ses.close);
  const withoutSes = ({ service }) => Object.assign(service, { messaging: localClientConfig(ses.url) });
  const { request, check } = await scenarios['setting up']();
  const { answer, instance } = await sendThrough(request, withoutSes);
  await check(answer);
  expect(instance.logs.at(-1)).toMatchObject({ CleanupFailures: 1 });

  const { userID } = await tenant.newUser({ email: 'signer@example.com' });
  const sending = [`/admin/users/${userID}/invitation`, { token: tenant.adminToken, json: { send: true } }];
  expect((await sendThrough(sending, withoutSes)).answer.status).toBe(503);
  await ok(tenant.call(...sending));
});
