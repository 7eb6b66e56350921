import { vi } from 'vitest';
import { withContext } from '../../lib/aws/runtime/context.ts';
import * as mail from '../../lib/directory/account-page/reset-mail.ts';
import { FormBrowser } from './form-browser.ts';
import { messagesTo } from './outbox.ts';
import { twice } from './owners.ts';
import type { Tenant } from './tenant.ts';

export const askForReset = (tenant: Tenant, username: string) => tenant.call('/account/reset', { form: { username } });

export async function resetLinksTo(tenant: Tenant, email: string): Promise<string[]> {
  return (await messagesTo(tenant, email)).flatMap((text) => /\S+\?reset=\S+/.exec(text)?.[0] ?? []);
}

/** Has a sandbox in this process mail a link, and does not wait out the time that the form takes. */
export async function mailedResetLink(tenant, { userID, email }: { userID: string; email?: string }) {
  const { length } = await resetLinksTo(tenant, email);
  withContext(tenant.sandbox.service, 'test', (context) => mail.askForReset(context, userID));
  return vi.waitUntil(async () => (await resetLinksTo(tenant, email))[length], { timeout: 20_000, interval: 10 });
}

export async function setPasswordAt(link: string, password: string) {
  const browser = new FormBrowser();
  return browser.submit(await browser.open(link), twice('password', password));
}
