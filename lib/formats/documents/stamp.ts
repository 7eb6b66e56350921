import { patiently } from '../../basics/patience.ts';
import { unbudgeted } from '../../basics/work-budget.ts';
import type { Imprint, Timestamp } from '../timestamps/token.ts';
import type { Options } from './evidence.ts';
import { unfitLevel } from './model/refusals.ts';
import type { DocumentServices } from './types.ts';

/** Each call has a deadline, which a thousand calls at once would spend in waiting for each other. */
const AT_A_TIME = 50;

export function stamp({ timestamp }: DocumentServices, imprint: Imprint): Promise<Timestamp> {
  if (!timestamp) throw unfitLevel('This needs a time stamp, and the service has no source of them');
  return unbudgeted(() => timestamp(imprint));
}

/** Stamps in parallel, and hands each token to its request. The first one that is given up ends the rest. */
export async function stampAll(
  { services, onTimestamp }: Options,
  requests: (Imprint & { use(timestamp: Timestamp): void })[],
): Promise<void> {
  const queue = requests.values();
  const ask = patiently((imprint: Imprint) => stamp(services, imprint), services.patience);
  let hasFailed = false;
  async function stampFromQueue() {
    for (const { use, ...imprint } of queue) {
      const timestamp = await ask(imprint);
      if (hasFailed) return;
      use(timestamp);
      onTimestamp?.();
    }
  }
  await Promise.all(Array.from({ length: AT_A_TIME }, stampFromQueue)).catch((error) => {
    hasFailed = true;
    throw error;
  });
}
