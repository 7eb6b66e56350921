import { expect } from 'vitest';
import type { Sandbox } from '../../infra/local/sandbox.ts';
import { withContext } from '../../lib/aws/runtime/context.ts';
import { readItem } from '../../lib/aws/store/read.ts';
import { openAccountSession } from '../../lib/directory/account-page/account-session.ts';
import { userKey } from '../../lib/records/items/user.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { newOwner, OWN_PASSWORD, openAccount } from '../support/owners.ts';
import { ceremonyOf, registerPasskey } from '../support/passkeys.ts';
import { askForReset, resetLinksTo, setPasswordAt } from '../support/password-reset.ts';
import type { Tenant } from '../support/tenant.ts';

/** Reaches the invitation and account pages, one request at a time. */
export async function useAccount(tenant: Tenant & { sandbox: Sandbox }) {
  const { userID, email, recoveryCode } = await newOwner(tenant);
  const account = await openAccount(tenant, userID);
  await ok(account.change('recover', { recovery_code: recoveryCode }));
  await ok(account.history());
  await tenant.call('/account/sign-in');

  await ok(askForReset(tenant, userID));
  await ok(setPasswordAt((await resetLinksTo(tenant, email))[0], OWN_PASSWORD));

  const device = await registerPasskey(tenant, userID);
  const browser = new FormBrowser();
  const page = await browser.open(`${tenant.baseUrl}/account`);
  const signIn = () => browser.submit(page, { passkey_response: JSON.stringify(device.get(ceremonyOf(tenant, page))) });
  expect([(await signIn()).status, (await signIn()).status]).toEqual([303, 200]);

  // The history looks whether the provider of a sign-in is still there.
  const cookie = await withContext(tenant.sandbox.service, 'test', async (context) => {
    const { signInEpoch } = await readItem(context, userKey(userID));
    return openAccountSession(context, { userID, signInEpoch, method: 'provider:gone' });
  });
  expect((await tenant.call('/account/history', { headers: { cookie: `csc_account=${cookie}` } })).status).toBe(303);
}
