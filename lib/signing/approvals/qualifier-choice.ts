import type { Context } from '../../aws/runtime/context.ts';
import { keysOf, ttlAfter } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { update } from '../../aws/store/write.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import type { Client } from '../../records/items/client.ts';

/** That a client came to a credential by asking for a qualifier. It grants nothing: it only shapes a description. */
const choiceKeys = keysOf<{ signatureQualifier: string; until: number }>('grants', 'approval');

const choiceKey = (client: Client, credentialID: string) => choiceKeys(`choice ${credentialID} ${client.clientId}`);

/** It lasts as long as the client's sign-in can. */
export async function rememberQualifier(context: Context, client: Client, credentialID: string, qualifier: string) {
  const until = epochSeconds() + context.settings.lifetimes.refreshToken;
  await update(context, choiceKey(client, credentialID), {
    set: ['#signatureQualifier = :qualifier', '#until = :until', '#ttl = :ttl'],
    values: { qualifier, until, ttl: ttlAfter(until) },
  });
}

export async function rememberedQualifier(context: Context, client: Client, credentialID: string) {
  const choice = await readItem(context, choiceKey(client, credentialID));
  return choice && choice.until > epochSeconds() ? choice.signatureQualifier : undefined;
}
