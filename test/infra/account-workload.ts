import { expect } from 'vitest';
import { FormBrowser } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { newOwner, openAccount } from '../support/owners.ts';
import { ceremonyOf, registerPasskey } from '../support/passkeys.ts';
import type { Tenant } from '../support/tenant.ts';

/** Reaches the invitation and account pages, one request at a time. */
export async function useAccount(tenant: Tenant) {
  const { userID, recoveryCode } = await newOwner(tenant);
  const account = await openAccount(tenant, userID);
  await ok(account.change('recover', { recovery_code: recoveryCode }));
  await ok(account.history());
  await tenant.call('/account/sign-in');

  const device = await registerPasskey(tenant, userID);
  const browser = new FormBrowser();
  const page = await browser.open(`${tenant.baseUrl}/account`);
  const signIn = () => browser.submit(page, { passkey_response: JSON.stringify(device.get(ceremonyOf(tenant, page))) });
  expect([(await signIn()).status, (await signIn()).status]).toEqual([303, 200]);
}
