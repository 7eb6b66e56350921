import type { Imprint, Timestamp } from '../timestamps/token.ts';
import { unfitLevel } from './model/refusals.ts';
import type { DocumentServices } from './types.ts';

/** Each call has a deadline, which a thousand calls at once would spend in waiting for each other. */
const AT_A_TIME = 50;

export function stamp({ timestamp }: DocumentServices, imprint: Imprint): Promise<Timestamp> {
  if (!timestamp) throw unfitLevel('This needs a time stamp, and the service has no source of them');
  return timestamp(imprint);
}

/** Stamps in parallel, and hands each token to its request. The first failure ends the rest. */
export async function stampAll(
  services: DocumentServices,
  requests: (Imprint & { use(timestamp: Timestamp): void })[],
): Promise<void> {
  const queue = requests.values();
  let hasFailed = false;
  async function stampFromQueue() {
    for (const { use, ...imprint } of queue) {
      if (hasFailed) return;
      use(await stamp(services, imprint));
    }
  }
  await Promise.all(Array.from({ length: AT_A_TIME }, stampFromQueue)).catch((error) => {
    hasFailed = true;
    throw error;
  });
}
