import { expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { newOpenProvider } from '../../support/first-sign-in.ts';
import { returned } from '../../support/form-browser.ts';
import { inParallel, ok } from '../../support/http.ts';
import { messagesTo } from '../../support/outbox.ts';
import { REDIRECT_URI } from '../../support/tenant.ts';

const tenant = useSandbox();
const OWNER_SETS = { credential: { keySpec: 'ECC_NIST_P256', ownerSets: ['pin'] } };

const showUser = (userID: string) => tenant.admin('GET', `/users/${userID}`);

test('parallel first sign-ins make one user, one key and one invitation, and each goes on to the application', async () => {
  const { provider, id, client, signIn, credentials } = await newOpenProvider(tenant, OWNER_SETS);
  const email = `${provider.subject}@example.com`;
  provider.userInfo = { email, email_verified: true, phone_number: '+31612345678' };
  for (const answer of await inParallel(3, () => signIn())) {
    const form = { grant_type: 'authorization_code', code: returned(answer).code, redirect_uri: REDIRECT_URI };
    await ok(tenant.oauth('/oauth2/token', client, form));
  }
  const user = await ok(showUser(provider.subject));
  expect(user).toMatchObject({ name: 'Test Signer', email, identities: [{ provider: id, subject: provider.subject }] });
  expect(user).not.toHaveProperty('phone');
  const [credential, ...others] = await credentials();
  expect([credential.certificate.subjectDN, others]).toEqual(['CN=Test Signer,O=Example', []]);
  expect(await messagesTo(tenant, email)).toEqual([
    expect.stringContaining('new signing key'),
    expect.stringContaining('/invitation?'),
  ]);

  await ok(tenant.admin('DELETE', `/credentials/${credential.credentialID}`));
  expect(returned(await signIn())).toHaveProperty('code');
  expect(await credentials()).toEqual([]);
});

test('somebody who cannot be mailed is taken to their invitation, and next time to their account', async () => {
  const { signIn } = await newOpenProvider(tenant, OWNER_SETS);
  expect((await signIn(`${tenant.baseUrl}/account`)).text).toContain('name="invitation"');
  expect((await signIn(`${tenant.baseUrl}/account`)).text).toContain('value="sign-out-everywhere"');
});

test.each(['the same id', 'a look-alike id', 'no name', 'createUsers off', 'a forged token'])(
  'with %s nobody is signed in, and nothing is made or linked',
  async (obstacle) => {
    const { provider, id, signIn } = await newOpenProvider(tenant);
    const taken = { 'the same id': provider.subject, 'a look-alike id': provider.subject.toUpperCase() }[obstacle];
    if (taken) await tenant.newUser({ userID: taken, password: undefined });
    if (obstacle === 'no name') provider.claims = {};
    if (obstacle === 'a forged token') provider.claims.nonce = 'another';
    if (obstacle === 'createUsers off')
      await ok(tenant.admin('PATCH', `/identity-providers/${id}`, { createUsers: null }));
    const answer = await signIn();
    expect(answer.status).toBe(obstacle === 'a forged token' ? 200 : 403);
    const { status, body } = await showUser(taken ?? provider.subject);
    expect(taken ? body.identities : status).toEqual(taken ? [] : 404);
  },
);

test("enrolment's outcome works once, also in a race, and only with its own ticket", async () => {
  const { leave } = await newOpenProvider(tenant);
  const [mine, other] = [await leave(), await leave()];
  const toEnrolment = (await mine.browser.open(mine.callback)).headers.get('location');
  const back = new URL((await mine.browser.open(toEnrolment)).headers.get('location'));
  const moved = new URL(back);
  moved.searchParams.set('state', new URL(other.callback).searchParams.get('state'));
  expect((await other.browser.open(moved.href)).text).toContain('id="problem"');
  const answers = await inParallel(4, () => mine.browser.open(back.href));
  expect(answers.filter(({ headers }) => headers.get('location')?.includes('code='))).toHaveLength(1);
});
