import { randomInt } from 'node:crypto';
import { UpdateItemCommand } from '@aws-sdk/client-dynamodb';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { recordMiss, resetGuessCounter } from '../../../lib/signing/factor-checks/guess-counter.ts';
import { Authenticator } from '../../support/authenticator.ts';
import { newDocument } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser } from '../../support/form-browser.ts';
import { ok } from '../../support/http.ts';
import { accountToken } from '../../support/oauth-app.ts';
import { lastCode, otherThan } from '../../support/online-codes.ts';
import { messagesTo } from '../../support/outbox.ts';
import { codeOf, formWith, invite, OWN_PASSWORD, OWN_PIN, seedOn, twice } from '../../support/owners.ts';
import { ceremonyOf, registerPasskey } from '../../support/passkeys.ts';
import { unique } from '../../support/tenant.ts';
import { openStore } from '../injection/store.ts';
import { codeAlone, ownersCombinations } from './factor-combinations.ts';

// A guess that does not count must tell nothing. So a right one and a wrong one are made, and all that can be seen of
// them is compared: the answer, each call to the store (which is what the time shows), and what was recorded or sent.

const tenant = await openStore();
const { service } = tenant.sandbox;
const application = await tenant.newClient({ users: ['*'] });
const document = newDocument();
const inContext = (work) => withContext(service, 'test', work);
afterEach(() => vi.restoreAllMocks());

/** `overtake` runs just before the guess's first update, as parallel guesses can. */
async function observe(guess: () => Promise<unknown>, overtake?: () => Promise<unknown>) {
  const send = service.dynamodb.send.bind(service.dynamodb);
  const calls: string[] = [];
  const watch = vi.spyOn(service.dynamodb, 'send');
  let waiting = overtake;
  async function note(command, options) {
    calls.push(`${command.constructor.name} ${command.input.Item?.record?.M.reason?.S ?? ''}`);
    if (waiting && command instanceof UpdateItemCommand) {
      const others = waiting;
      waiting = undefined;
      watch.mockImplementation(send);
      await others();
      watch.mockImplementation(note);
    }
    return send(command, options);
  }
  watch.mockImplementation(note);
  const answer = await guess();
  watch.mockRestore();
  return { answer, calls };
}

async function newTarget(fields) {
  const addresses = { email: `${unique('mail')}@example.com`, phone: `+3161${randomInt(1_000_000, 9_999_999)}` };
  const { userID } = await tenant.newUser({ ...addresses, password: undefined });
  const credential = await tenant.newCredential(userID, fields);
  const browser = new FormBrowser();
  const setUp = await browser.submit(await browser.open(await invite(tenant, userID)), twice('password', OWN_PASSWORD));
  const seed = seedOn(setUp);
  if (fields.ownerSets) await browser.submit(setUp, { ...twice('pin', OWN_PIN), otp: seed && codeOf(seed, -30) });
  const device = fields.passkey && (await registerPasskey(tenant, userID, new Authenticator()));
  const pin = fields.ownerSets?.includes('pin') ? OWN_PIN : fields.pin;
  const address = fields.otp === 'sms' ? addresses.phone : addresses.email;
  const code = async () => {
    if (fields.otp) return lastCode(tenant, address);
    return seed ? codeOf(seed) : fields.totp && credential.otp();
  };
  const target = { ...fields, credentialID: credential.credentialID, userID, device, pin, code, address };
  return { ...target, routes: await routesTo(target) };
}

/** Every place that takes this credential's PIN and code. Opening them sends its online code, if it has one. */
async function routesTo({ credentialID, userID, authMode, device, pin, otp, totp, ownerSets }) {
  const routes = {};
  const browser = new FormBrowser();
  const person = { userID, password: OWN_PASSWORD };
  const shown = (page) => [page.status, page.text.replace(/<style.*?<\/style>|<[^>]*>/gs, '')];
  if (authMode === 'explicit') {
    const token = await tenant.token(application, `seat:${userID}`);
    if (otp) await ok(tenant.call('/csc/v1/credentials/sendOTP', { token, json: { credentialID } }));
    for (const version of ['v1', 'v2']) {
      routes[version] = async (PIN, OTP) => {
        const json = { credentialID, numSignatures: 1, hashes: [document.hash], PIN, OTP };
        const { status, body } = await tenant.call(`/csc/${version}/credentials/authorize`, { token, json });
        return [status, body];
      };
    }
  } else {
    const query = { scope: 'credential', credentialID, numSignatures: 1, hashes: document.urlHash };
    const page = await browser.signIn(authorizeUrl(tenant, application.clientId, query), person);
    routes.approval = async (pin, otp) => {
      const passkey_response = device ? JSON.stringify(device.get(ceremonyOf(tenant, page))) : undefined;
      return shown(await browser.submit(page, { decision: 'approve', pin, otp, passkey_response }));
    };
  }
  await browser.signIn(`${tenant.baseUrl}/account`, person);
  if (pin) {
    const form = formWith(await browser.open(`${tenant.baseUrl}/account`), 'pin');
    routes.newPin = async (current_pin, otp) =>
      shown(await browser.submit(form, { current_pin, otp, ...twice('pin', '592047') }));
  }
  if (totp || ownerSets?.includes('totp')) {
    const form = await browser.open(`${tenant.baseUrl}/account?authenticator=${credentialID}`);
    routes.newAuthenticator = async (current_pin, current_otp) =>
      shown(
        await browser.submit(formWith(form, 'authenticator'), { current_pin, current_otp, otp: codeOf(seedOn(form)) }),
      );
  }
  return routes;
}

const unlock = ({ credentialID }) =>
  inContext((context) => resetGuessCounter(context, credentialID, { misses: true, steps: false }));
const lock = ({ credentialID }) =>
  inContext((context) => Promise.all([...'12345'].map((id) => recordMiss(context, credentialID, 'pin', id))));

function expectAlike(seen, what: string) {
  for (const each of seen) expect(each, what).toEqual(seen[0]);
}

describe.each([...ownersCombinations, ...codeAlone])('a credential with %j', (fields) => {
  test('tells a guess nothing once it is locked, nor a PIN anything beside a wrong code', async () => {
    const target = await newTarget(fields);
    const code = await target.code();
    const pins = target.pin ? [target.pin, '000111'] : [undefined];
    const guesses = pins.flatMap((pin) => (code ? [code, otherThan(code)] : [undefined]).map((otp) => [pin, otp]));
    const messages = await messagesTo(tenant, target.address);

    for (const [name, route] of Object.entries(target.routes)) {
      const [locked, overtaken, withoutCode] = [[], [], []];
      for (const [pin, otp] of guesses) {
        await unlock(target);
        overtaken.push(
          await observe(
            () => route(pin, otp),
            () => lock(target),
          ),
        );
        locked.push(await observe(() => route(pin, otp)));
        await unlock(target);
        if (otp !== code) withoutCode.push(await observe(() => route(pin, otp)));
      }
      expect(JSON.stringify([locked[0].answer, overtaken[0].answer]), name).toMatch(/locked.*locked/);
      expect(locked[0].calls.join(), name).not.toContain('Update');
      expectAlike(locked, `${name}, locked`);
      expectAlike(overtaken, `${name}, locked by parallel guesses`);
      expectAlike(withoutCode, `${name}, with a wrong code`);
    }
    expect(await messagesTo(tenant, target.address)).toEqual(messages);

    // The guesses that were called right are right.
    await unlock(target);
    expect([200, 303]).toContain((await Object.values(target.routes)[0](...guesses[0]))[0]);
  });
});

test.each([{ totp: true }, { otp: 'email' }])(
  'beside a used code of %j, a PIN is neither tried nor counted',
  async (factor) => {
    const { routes, pin, code } = await newTarget({ authMode: 'explicit', pin: OWN_PIN, ...factor });
    const used = await code();
    expect((await routes.v1(pin, used))[0]).toBe(200);
    const seen = [];
    for (const guess of [pin, ...'123456', pin]) seen.push(await observe(() => routes.v1(guess, used)));
    expect(seen[0].answer).toEqual([400, expect.objectContaining({ error: 'invalid_otp' })]);
    expectAlike(seen, 'with a used code');
  },
);

describe('a password', () => {
  const logIn = async (userID: string, password: string) =>
    (await tenant.call('/csc/v2/auth/login', { basic: [userID, password], json: {} })).status;
  const useUpGuesses = (userID: string) => Promise.all([...'12345'].map((guess) => logIn(userID, guess)));

  test('that comes too late among parallel guesses, or during the delay, looks the same right or wrong', async () => {
    const [overtaken, delayed] = [[], []];
    for (const isRight of [true, false]) {
      const { userID, password } = await tenant.newUser();
      const guess = () => logIn(userID, isRight ? password : 'wrong');
      overtaken.push(await observe(guess, () => useUpGuesses(userID)));
      delayed.push({ ...(await observe(guess)), records: (await tenant.audit({ userID, event: 'refused' })).length });
    }
    expect([overtaken[0].answer, delayed[0].answer]).toEqual([429, 429]);
    expectAlike(overtaken, 'overtaken');
    expectAlike(delayed, 'delayed');
  });

  test('that is wrong waits for as many calls whether or not the user exists', async () => {
    const { userID } = await tenant.newUser();
    const [known, unknown] = [await observe(() => logIn(userID, 'x')), await observe(() => logIn(unique('user'), 'x'))];
    expect([unknown.answer, unknown.calls.length]).toEqual([known.answer, known.calls.length]);
  });
});

test("a guess at a client's secret by way of an account token is recorded like any other", async () => {
  const { clientId } = await tenant.newClient();
  const account_token = await accountToken({ clientId, clientSecret: 'a guess' });
  await new FormBrowser().open(authorizeUrl(tenant, clientId, { scope: 'service', account_token }));
  const records = await tenant.audit({ event: 'refused', clientId });
  expect(records).toMatchObject([{ operation: 'authenticate', method: 'account_token' }]);
});
