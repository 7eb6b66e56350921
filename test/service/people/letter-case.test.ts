import { expect, it } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { erase, insert } from '../../../lib/aws/store/write.ts';
import { listEarlierUsers } from '../../../lib/directory/users/look-alikes.ts';
import { idsIn, lookAlikesKey } from '../../../lib/records/items/look-alikes.ts';
import { userKey } from '../../../lib/records/items/user.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { useClock, watchCalls } from '../../support/in-process.ts';
import { openAccount } from '../../support/owners.ts';

const tenant = useSandbox();
const moveClock = useClock();
const inContext = (work) => withContext(tenant.sandbox.service, 'test', work);
const logIn = (name: string, password = 'wrong') =>
  tenant.call('/csc/v1/auth/login', { basic: [name, password], json: {} });
const logsIn = async (name: string, password: string) => (await logIn(name, password)).status === 200;
const isDelayed = async (name: string) => (await logIn(name)).headers.has('retry-after');

it('a name signs in under any case where only one user matches, and an exact match wins', async () => {
  const { userID, password } = await tenant.newUser({ userID: 'Bob.Smith@acme.example' });
  const account = await openAccount(tenant, 'bob.smith@acme.example', password);
  expect((await account.overview()).text).toContain(userID);

  const twin = await tenant.newUser({ userID: 'bob.SMITH@acme.example' });
  const tries = [
    [userID, password],
    [twin.userID, twin.password],
    [twin.userID, password],
    ['bob.smith@acme.example', password],
    ['bob.smith@acme.example', twin.password],
  ];
  expect(await Promise.all(tries.map(([name, secret]) => logsIn(name, secret)))).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
  await ok(tenant.admin('DELETE', `/users/${userID}`));
  expect(await logsIn(userID, twin.password)).toBe(true);
});

it('guesses are counted under the folded name, with the same calls, whether or not it is a user', async () => {
  await tenant.newUser({ userID: 'Known.One' });
  moveClock();
  const reads = [];
  for (const name of ['Known.One', 'Nobody.Here']) {
    const spellings = [name, name.toLowerCase(), name.toUpperCase(), `${name}\u200b`];
    for (const each of spellings) expect(await isDelayed(each)).toBe(false);
    const { calls } = await watchCalls(tenant.sandbox.service, () => logIn(name.toLowerCase()));
    reads.push(calls.map(({ stage }) => stage));
    expect(await isDelayed(name.toUpperCase())).toBe(true);
  }
  expect(reads[0]).toEqual(reads[1]);
});

it('the delay does not tell which spellings are users, when several are', async () => {
  for (const userID of ['Kim.Roe', 'kim.roe']) await tenant.newUser({ userID });
  moveClock();
  for (const name of ['Kim.Roe', 'kim.roe', 'KIM.ROE', 'Kim.Roe', 'kIM.roe']) expect(await isDelayed(name)).toBe(false);
  expect(await Promise.all(['Kim.Roe', 'kim.roe', 'KIM.ROE'].map(isDelayed))).toEqual([true, true, true]);
});

it('neither a look-alike nor another spelling clears the guesses at a user', async () => {
  const [victim, twin] = [await tenant.newUser({ userID: 'Ann.Lee' }), await tenant.newUser({ userID: 'ann.lee' })];
  moveClock();
  for (let guess = 0; guess < 4; guess++) await logIn(victim.userID);
  await ok(logIn(twin.userID, twin.password));
  await logIn('ANN.LEE');
  expect([await isDelayed(victim.userID), await isDelayed(victim.userID)]).toEqual([false, true]);
});

it('look-alikes that are made in parallel all count', async () => {
  const ids = ['eVa.Ray', 'evA.Ray', 'EVa.Ray', 'eva.rAy'];
  await Promise.all(ids.map((userID) => tenant.newUser({ userID, password: undefined })));
  const listed = await inContext((context) => readItem(context, lookAlikesKey('eva.ray')));
  expect(idsIn(listed).sort()).toEqual(ids.sort());
});

it('maintenance finds the users of an earlier release, once, however many pages they fill', async () => {
  const { userID, password } = await tenant.newUser({ userID: 'zoe.Early' });
  await inContext(async (context) => {
    await erase(context, lookAlikesKey('zoe.early'));
    const others = Array.from({ length: 55 }, (_, place) => ({ collection: 'user', userID: `early${place}` }));
    await Promise.all(others.map((user) => insert(context, userKey(user.userID), user)));
  });
  expect([await logsIn('zoe.early', password), await logsIn(userID, password)]).toEqual([false, true]);
  await inContext(listEarlierUsers);
  expect(await logsIn('zoe.early', password)).toBe(true);
  expect((await watchCalls(tenant.sandbox.service, () => inContext(listEarlierUsers))).calls).toHaveLength(1);
});
