import { expect, it } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readCredential } from '../../../lib/directory/credentials/manage.ts';
import { offeredSeed } from '../../../lib/directory/owner-secrets/chosen-secrets.ts';
import { totpFor } from '../../../lib/signing/factor-checks/factors.ts';
import { useSandbox } from '../../support/deployment.ts';
import { formOf } from '../../support/form-browser.ts';
import { formWith, newOwner, OWN_PIN, openAccount, problemOn, twice } from '../../support/owners.ts';

const tenant = useSandbox();
const inContext = (work) => withContext(tenant.sandbox.service, 'test', work);
const stored = ({ credentialID }) => inContext((context) => readCredential(context, credentialID));

/** Posts a form that the page does not offer, with all else right, and expects it to change nothing. */
async function expectRefused(signer, account, fields: object) {
  const before = await stored(signer);
  const { action, hidden } = formOf(await account.overview());
  const browserCookie = account.browser.cookies.get('csc_browser');
  const otp = await inContext(async (context) =>
    totpFor(context, '', await offeredSeed(context, before, browserCookie)).generate(),
  );
  const form = { ticket: hidden.ticket, credentialID: signer.credentialID, seen: before.policyEpoch, otp, ...fields };
  expect(problemOn(await account.browser.open(action, { form }))).toMatch(/changed nothing/);
  expect(await stored(signer)).toEqual(before);
}

it('a factor that the credential lacks cannot be added with a password alone', async () => {
  const signer = await tenant.newSigner();
  const account = await openAccount(tenant, signer.user.userID, signer.user.password);
  await expectRefused(signer, account, { change: 'pin', ...twice('pin', OWN_PIN) });
  await expectRefused(signer, account, { change: 'authenticator' });
});

it.each([
  ['pin', { change: 'authenticator' }],
  ['totp', { change: 'recover', ...twice('pin', OWN_PIN) }],
])('the recovery code adds no factor to a credential that has only a %s', async (factor, fields) => {
  const owner = await newOwner(tenant, [factor]);
  await expectRefused(owner, await openAccount(tenant, owner.userID), { ...fields, recovery_code: owner.recoveryCode });
});

it("a form belongs to its session, and does nothing in the same browser's next one", async () => {
  const signer = await tenant.newSigner();
  const { userID, password } = signer.user;
  const { browser, overview, change } = await openAccount(tenant, userID, password);
  const earlier = formWith(await overview(), 'stop');
  await change('sign-out');
  await browser.submit(await overview(), { username: userID, password });

  expect(problemOn(await browser.submit(earlier, {}))).toMatch(/changed nothing/);
  expect((await stored(signer)).status).toBe('enabled');
  await change('stop');
  expect((await stored(signer)).status).toBe('disabled');
});
