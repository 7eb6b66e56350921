import { expect } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { listAll } from '../../../lib/aws/store/query.ts';
import { liveKeys } from '../../support/on-demand.ts';

/** Once every certificate has expired: no credential holds a key, and all keys that cost money are spare. */
export async function expectOnlySpares(tenant, maintenance, wanted: number) {
  for (let round = 0; round < 4; round++) await maintenance.after(round === 0 ? 3 * 3600 : 1000);
  const [credentials, pools] = await withContext(tenant.sandbox.service, 'test', (context) =>
    Promise.all([listAll(context, 'credential'), listAll(context, 'pool')]),
  );
  expect(credentials.filter(({ onDemand }) => onDemand)).toEqual([]);
  const spares = pools.flatMap((pool) => pool.spares);
  expect(spares.filter(({ gone }) => gone)).toEqual([]);
  expect((await liveKeys(tenant)).sort()).toEqual(spares.map(({ keyArn }) => keyArn).sort());
  expect(spares).toHaveLength(wanted);
}

/** As the trail tells it. A record whose action failed is named by a later one, unless the request crashed. */
export function expectOneCredentialAKey(trail) {
  const holders = new Map();
  for (const { event, target, keyArn = target, credentialID } of trail) {
    if (!['key.attached', 'signed'].includes(event) || !keyArn) continue;
    expect(holders.get(keyArn) ?? credentialID).toBe(credentialID);
    holders.set(keyArn, credentialID);
  }
  return holders.size;
}
