import { afterEach, expect, it, vi } from 'vitest';
import { writeSession } from '../../../lib/access/sign-in/session.ts';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { epochSeconds, randomId } from '../../../lib/basics/encoding.ts';
import { signingHistory } from '../../../lib/directory/account-page/history.ts';
import { writeAudit } from '../../../lib/records/audit/record.ts';
import { userKey } from '../../../lib/records/items/user.ts';
import { writeToken } from '../../../lib/records/tokens/claims.ts';
import { useSandbox } from '../../support/deployment.ts';
import { FormBrowser, hasField } from '../../support/form-browser.ts';
import { ok } from '../../support/http.ts';
import { startMockProvider } from '../../support/mock-provider.ts';
import { invite, openAccount } from '../../support/owners.ts';

const tenant = useSandbox();
const inContext = (work) => withContext(tenant.sandbox.service, 'test', work);
afterEach(() => vi.useRealTimers());

it('whoever has the key of tokens, as the authorization function does, cannot forge a session or an invitation', async () => {
  const { userID } = await tenant.newUser();
  await invite(tenant, userID);
  await inContext(async (context) => {
    const { signInEpoch, invitation } = await readItem(context, userKey(userID));
    const claims = { exp: epochSeconds() + 60, user: userID, userID, signInEpoch };
    const cookies = [
      await writeSession(context, { userID, signInEpoch, method: 'password' }),
      await writeToken(context, { ...claims, use: 'account-session', id: randomId() }),
    ];
    for (const value of cookies) {
      const headers = { cookie: `csc_account=${value}; csc_session=${value}` };
      expect(hasField(await tenant.call('/account', { headers }), 'username')).toBe(true);
      expect((await tenant.call('/account/history', { headers })).status).toBe(303);
    }
    const token = await writeToken(context, { ...claims, use: 'onboarding', id: invitation });
    expect((await tenant.call(`/invitation?invitation=${token}`)).status).toBe(400);
  });
});

it('a person signs in to their account at an identity provider, until that is disabled', async () => {
  const provider = await startMockProvider();
  const { issuer, clientId, clientSecret, subject } = provider;
  await ok(tenant.admin('POST', '/identity-providers', { id: 'staff', name: 'Staff', issuer, clientId, clientSecret }));
  await tenant.newUser({ name: 'Federated Signer', password: undefined, identities: [{ provider: 'staff', subject }] });
  const browser = new FormBrowser();
  const next = ({ headers }) => headers.get('location');
  const leaving = await browser.submit(await browser.open(`${tenant.baseUrl}/account`), { provider: 'staff' });
  const passedOn = next(await browser.open(provider.authorize(next(leaving))));
  expect((await new FormBrowser().open(passedOn)).status).toBe(400);
  expect((await browser.open(next(await browser.open(passedOn)))).text).toContain('Federated Signer');
  expect(hasField(await browser.open(passedOn), 'username')).toBe(true);

  await ok(tenant.admin('PATCH', '/identity-providers/staff', { status: 'disabled' }));
  expect((await browser.open(`${tenant.baseUrl}/account/history`)).status).toBe(303);
});

it('a session and an invitation expire', async () => {
  const { userID, password } = await tenant.newUser();
  const account = await openAccount(tenant, userID, password);
  const url = await invite(tenant, userID);
  const statuses = async (seconds: number) => {
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + seconds * 1000 });
    return [(await account.history()).status, (await new FormBrowser().open(url)).status];
  };
  expect([await statuses(0), await statuses(900), await statuses(7 * 86_400)]).toEqual([
    [200, 200],
    [303, 200],
    [303, 400],
  ]);
});

it('the pages of a history hold each signature once, with its label, and none that failed', async () => {
  const { userID } = await tenant.newUser();
  const ids = [(await tenant.newCredential(userID)).credentialID, (await tenant.newCredential(userID)).credentialID];
  const places = Array.from({ length: 45 }, (_, place) => place);
  vi.useFakeTimers({ toFake: ['Date'] });
  const listed = await inContext(async (context) => {
    const write = (place: number, entry: object, id?: string) => {
      vi.advanceTimersByTime(100);
      const parties = { userID, credentialID: ids[place % 2], clientId: 'app', approvalId: `${place % 2}` };
      return writeAudit(context, { ...parties, ...entry }, id);
    };
    const all = places.map(String);
    for (const place of [0, 1]) await write(place, { event: 'authorized', hashes: all, labels: all });
    for (const place of places) await write(place, { event: 'signed', hashes: [all[place]] }, `id${place}`);
    // The first that the second page would show.
    await write(24, { event: 'failed', failedRecord: 'id24' });

    const user = await readItem(context, userKey(userID));
    const pages = [await signingHistory(context, user)];
    while (pages.at(-1).nextPageToken) pages.push(await signingHistory(context, user, pages.at(-1).nextPageToken));
    return pages.map(({ items }) => items.flatMap(({ labels }) => labels.map(Number)));
  });
  expect(listed.map(({ length }) => length)).toEqual([20, 20, 4]);
  expect(listed.flat()).toEqual(places.filter((place) => place !== 24).reverse());
});
