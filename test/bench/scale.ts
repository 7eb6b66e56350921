import { randomUUID } from 'node:crypto';
import { withContext } from '../../lib/aws/runtime/context.ts';
import { insert } from '../../lib/aws/store/write.ts';
import { readCredential } from '../../lib/directory/credentials/manage.ts';
import { credentialKey } from '../../lib/records/items/credential.ts';
import { inParallel, ok } from '../support/http.ts';
import { type Figure, medians, timed } from './figures.ts';
import { recordCalls } from './recording.ts';
import type { Rig } from './rig.ts';
import { PIN_CREDENTIAL, timeSigning } from './round-trips.ts';

const PAGE = 50;
const AT_ONCE = 50;

/** One user with so many credentials: copies of a real one, since making 10,000 keys would take most of an hour. */
async function storeWith(rig: Rig, count: number) {
  const { tenant, sandbox } = await rig.service(await rig.backends());
  const signer = await tenant.newSigner(PIN_CREDENTIAL);
  const model = await withContext(sandbox.service, 'bench', (context) => readCredential(context, signer.credentialID));
  for (let stored = 0; stored < count; stored += AT_ONCE) {
    await withContext(sandbox.service, 'bench', (context) =>
      inParallel(AT_ONCE, () => {
        const credentialID = randomUUID();
        return insert(context, credentialKey(credentialID), { ...model, credentialID, position: credentialID });
      }),
    );
  }
  const list = () => timed(() => ok(signer.csc('credentials/list', { maxResults: PAGE }, '/csc/v1')));
  return { service: sandbox.service, sign: () => timeSigning(signer, 1), list };
}

export async function scale(rig: Rig): Promise<Figure[]> {
  const small = await storeWith(rig, 100);
  const large = await storeWith(rig, 10_000);
  const [signSmall, signLarge, listSmall, listLarge] = await medians(
    61,
    [small.sign, large.sign, small.list, large.list],
    30,
  );
  const calls = await recordCalls(large.service, () => large.sign().then(large.list));
  if (calls.some(({ name }) => name === 'Scan')) throw new Error('A request scanned a table');
  const figure = (what: string, time: number, baseline: number): Figure => ({
    measure: `${what}, 10,000 credentials stored`,
    value: time / baseline,
    atMost: 1.2,
    detail: `${time.toFixed(1)} ms against ${baseline.toFixed(1)} ms with 100; no Scan`,
  });
  return [figure('`signHash`', signLarge, signSmall), figure(`A list page of ${PAGE}`, listLarge, listSmall)];
}
