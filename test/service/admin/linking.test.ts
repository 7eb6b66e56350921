import { expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { FormBrowser } from '../../support/form-browser.ts';
import { inParallel, ok } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { invitationUrl } from '../../support/passkeys.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const moveClock = useClock();

const newIdentities = () => [1, 2].map(() => ({ provider: 'staff', subject: unique('subject') }));
const newUserID = async (fields = {}) => (await tenant.newUser({ password: undefined, ...fields })).userID;
const link = (userID, identities) => tenant.admin('PATCH', `/users/${userID}`, { identities });

test('of parallel requests that link the same identities to different users, one wins', async () => {
  const userIDs = await inParallel(2, () => newUserID());
  for (let round = 0; round < 8; round++) {
    const identities = newIdentities();
    const answers = await Promise.all([
      link(userIDs[0], identities),
      link(userIDs[1], identities.toReversed()),
      tenant.admin('POST', '/users', { userID: unique('user'), identities }),
    ]);
    expect(answers.map(({ status }) => (status < 300 ? 'won' : status)).sort()).toEqual([409, 409, 'won']);
  }
});

test('an identity is free at once when it is unlinked, its user is deleted, or linking it has failed', async () => {
  const identities = newIdentities();
  const [first, second, third] = [await newUserID({ identities }), await newUserID(), await newUserID()];
  await ok(link(first, []));
  await ok(link(second, identities));
  await ok(tenant.admin('DELETE', `/users/${second}`));
  expect((await link('nobody', identities)).status).toBe(404);
  expect((await link(third, identities)).status).toBe(200);
});

test('an admin sees an invitation while it is open, and can withdraw it', async () => {
  const userID = await newUserID();
  const shown = async () => (await ok(tenant.admin('GET', `/users/${userID}`))).invitation;
  const url = await invitationUrl(tenant, userID);
  expect(Date.parse((await shown()).expiresAt)).toBeGreaterThan(Date.now());

  expect((await tenant.admin('DELETE', `/users/${userID}/invitation`)).status).toBe(204);
  expect([await shown(), (await new FormBrowser().open(url)).status]).toEqual([undefined, 400]);
  expect(await tenant.audit()).toContainEqual(expect.objectContaining({ event: 'invitation.withdrawn', userID }));
  expect((await tenant.admin('DELETE', '/users/nobody/invitation')).status).toBe(404);

  await invitationUrl(tenant, userID);
  moveClock(86_401);
  const token = await tenant.token(tenant.target.admin, 'admin');
  expect(await ok(tenant.call(`/admin/users/${userID}`, { token }))).not.toHaveProperty('invitation');
});
