import { writeFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { inParallel, ok } from '../support/http.ts';
import { messagesTo } from '../support/outbox.ts';
import { newProfile } from '../support/profiles.ts';
import { unique } from '../support/tenant.ts';
import { useCommandLine } from './command-line.ts';

const { tenant, cli, json } = useCommandLine();
const realFetch = fetch;
afterEach(() => vi.unstubAllGlobals());

const credentialsOf = async (userID: string) => (await ok(tenant.admin('GET', `/credentials?userID=${userID}`))).items;
const exists = async (userID: string) => (await tenant.admin('GET', `/users/${userID}`)).status === 200;
const isPost = (url, init, path: string) => init?.method === 'POST' && String(url).endsWith(path);

/** The first person has no e-mail address. */
async function prepare(count: number) {
  const profile = await newProfile(tenant, { credential: { keySpec: 'ECC_NIST_P256', ownerSets: ['pin'] } });
  const ids = Array.from({ length: count }, () => unique('person'));
  const rows = ids.map((id, place) => `${id};Test Signer;${place ? `${id}@example.com` : ''};`);
  writeFileSync('people.csv', ['userID;name;email;phone', ...rows].join('\r\n'));
  return { ids, profile, command: ['user', 'import', 'people.csv', '--certificate-profile', profile] };
}

async function expectEachOnce([unmailed, ...mailed]: string[]) {
  for (const id of [unmailed, ...mailed]) expect(await credentialsOf(id)).toMatchObject([{ waitsForOwner: true }]);
  for (const id of mailed) expect(await messagesTo(tenant, `${id}@example.com`)).toHaveLength(1);
}

test('a dry run changes nothing, an import makes five keys a second, and a second one makes nothing', async () => {
  const { ids, command } = await prepare(6);
  expect((await cli(...command, '--dry-run')).stderr).toContain('To make, users: 6, credentials: 6, invitations: 6');
  expect(await exists(ids[0])).toBe(false);

  const asked = [];
  vi.stubGlobal('fetch', (url, init) => {
    if (isPost(url, init, '/credentials')) asked.push(performance.now());
    return realFetch(url, init);
  });
  const { rows } = await json(...command);
  expect(asked[5] - asked[0]).toBeGreaterThanOrEqual(1000);
  expect(rows[1]).toMatchObject({ line: 3, user: 'created', credential: 'created', invitation: 'mailed' });
  expect((await realFetch(rows[0].url)).status).toBe(200);

  const again = await cli(...command);
  expect([again.code, again.stdout.match(/exists +exists +open/g).length]).toEqual([0, 6]);
  await expectEachOnce(ids);
});

test('a lost answer to each kind of request makes nothing twice, and loses no link', async () => {
  const { ids, command } = await prepare(2);
  const lost = new Set();
  vi.stubGlobal('fetch', async (url, init) => {
    const answer = await realFetch(url, init);
    const request = `${url} ${init.body}`;
    if (init.method !== 'POST' || !url.includes('/admin/') || lost.has(request)) return answer;
    lost.add(request);
    throw new TypeError('fetch failed');
  });
  const { rows } = await json(...command);
  expect([lost.size, rows[0].url]).toEqual([6, expect.stringContaining('/invitation')]);
  await expectEachOnce(ids);
});

test('of parallel requests for a first credential, one makes a key', async () => {
  const certificateProfile = await newProfile(tenant);
  const { userID } = await tenant.newUser({ name: 'Test Signer', password: undefined });
  const ask = () => tenant.admin('POST', '/credentials', { userID, certificateProfile, onlyFirst: true });
  expect((await inParallel(4, ask)).filter(({ status }) => status === 201)).toHaveLength(1);
  expect([(await ask()).status, (await credentialsOf(userID)).length]).toEqual([409, 1]);
});

test('a row that cannot work stops the whole file, and an existing user is never changed', async () => {
  const { ids, command } = await prepare(2);
  await tenant.newUser({ userID: ids[1], name: 'Test Signer', email: 'other@example.com', password: undefined });
  const { code, stdout } = await cli(...command);
  expect([code, await credentialsOf(ids[1])]).toEqual([1, []]);
  expect(stdout).toContain('The user exists with the email other@example.com');

  const fresh = unique('person');
  writeFileSync('people.csv', `userID,name\n${fresh},Test\n${ids[0].toUpperCase()},Test\nx@example.com,`);
  const refused = await cli(...command);
  expect(refused.stderr).toMatch(/Line 3: .* a second user beside .*\nLine 4: .*needs the user's name/);
  expect([refused.code, await exists(fresh)]).toEqual([2, false]);
});
