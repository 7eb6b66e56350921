import { existsSync, readFileSync } from 'node:fs';
import { call } from './http.ts';
import type { Tenant } from './tenant.ts';

/** The texts that were sent to an e-mail address or a phone number, oldest first, from a sandbox or from LocalStack. */
export async function messagesTo(tenant: Tenant & { outboxFile?: string }, address: string): Promise<string[]> {
  const { outboxFile, target } = tenant;
  if (outboxFile) {
    const lines = existsSync(outboxFile) ? readFileSync(outboxFile, 'utf8').trim().split('\n') : [];
    return lines.map((line) => JSON.parse(line)).flatMap(({ to, text }) => (to === address ? text : []));
  }
  if (address.startsWith('+')) {
    const { text } = await call(`${target.kmsEndpoint}/_aws/sns/sms-messages`);
    return (JSON.parse(text).sms_messages[address] ?? []).map(({ Message }) => Message);
  }
  const { messages } = JSON.parse((await call(`${target.kmsEndpoint}/_aws/ses`)).text);
  return messages
    .filter(({ Destination }) => Destination.ToAddresses.includes(address))
    .map(({ Body }) => Body.text_part);
}

/** The first line of each, which says what happened. */
export async function noticesTo(tenant: Tenant, address: string) {
  return (await messagesTo(tenant, address)).map((text) => text.split('\n')[0]);
}
