import { vi } from 'vitest';
import { FormBrowser } from './form-browser.ts';
import { messagesTo } from './outbox.ts';
import { twice } from './owners.ts';
import type { Tenant } from './tenant.ts';

export const askForReset = (tenant: Tenant, username: string) => tenant.call('/account/reset', { form: { username } });

export async function resetLinksTo(tenant: Tenant, email: string): Promise<string[]> {
  return (await messagesTo(tenant, email)).flatMap((text) => /\S+\?reset=\S+/.exec(text)?.[0] ?? []);
}

/** Asks for a link, and has it from the mailbox before the form's slow answer comes. */
export async function mailedResetLink(tenant: Tenant, { userID, email }: { userID: string; email?: string }) {
  const { length } = await resetLinksTo(tenant, email);
  askForReset(tenant, userID).catch(() => {});
  return vi.waitUntil(async () => (await resetLinksTo(tenant, email))[length], { timeout: 20_000, interval: 10 });
}

export async function setPasswordAt(link: string, password: string) {
  const browser = new FormBrowser();
  return browser.submit(await browser.open(link), twice('password', password));
}
