import { Agent as HttpAgent } from 'node:http';
import { Agent as HttpsAgent } from 'node:https';
import type { Context } from '../../../aws/runtime/context.ts';
import { unsealStored } from '../../../aws/secrets/sealing.ts';
import { readItem } from '../../../aws/store/read.ts';
import { Refusal } from '../../../basics/errors.ts';
import { matchesPattern } from '../../../basics/patterns.ts';
import {
  type AuthorityRecord,
  authorityKey,
  authoritySecretPlace,
  BUILT_IN,
} from '../../../records/items/authority.ts';
import type { Authority } from '../authority.ts';
import { builtInAuthority } from '../built-in/authority.ts';
import { cmpAuthority } from '../cmp/client.ts';

export const isAllowedPrivateCa = ({ settings }: Context, arn: string) =>
  settings.privateCaArns?.some((pattern) => matchesPattern(pattern, arn)) ?? false;

/** The authority with this id. One that is disabled takes no new order, but still finishes one, and revokes. */
export async function openAuthority(context: Context, id: string, { forNewOrder = false } = {}): Promise<Authority> {
  const unusable = (problem: string) => new Refusal('conflict', `The authority ${id} ${problem}`);
  if (id === BUILT_IN) {
    if (!context.settings.builtInCa) throw unusable('is off. Set the prop builtInCa');
    return builtInAuthority(context);
  }
  const record = await readItem(context, authorityKey(id));
  if (!record || record.type === BUILT_IN) throw unusable('was not found. Create it again');
  if (forNewOrder && record.status !== 'enabled') throw unusable('is disabled');
  if (record.type === 'cmp') return openCmp(context, record);
  if (!isAllowedPrivateCa(context, record.arn)) throw unusable('is no longer in the prop privateCaArns');
  return openPrivateCa(context, record.arn);
}

async function openCmp(context: Context, { id, url, reference, secret }: AuthorityRecord & { type: 'cmp' }) {
  const server = { url, reference, secret: await unsealStored(context, authoritySecretPlace(id), secret) };
  return cmpAuthority(server, context.signal);
}

/** Loaded on first use, since most deployments have no Private CA. */
async function openPrivateCa({ privateCaConfig, signal }: Context, arn: string): Promise<Authority> {
  const { connectToPrivateCa } = await import('../private-ca.ts');
  // No connection is kept, since one can die unnoticed while Lambda has the instance frozen.
  const agents = { httpAgent: new HttpAgent({ keepAlive: false }), httpsAgent: new HttpsAgent({ keepAlive: false }) };
  return connectToPrivateCa({ region: arn.split(':')[3], requestHandler: agents, ...privateCaConfig }, arn, signal);
}
