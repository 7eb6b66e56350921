import { afterEach, vi } from 'vitest';
import { maintain } from '../../lib/directory/maintenance.ts';

/** Moves the clock of a sandbox in this process until the test ends, and runs its maintenance. */
export function useMaintenance(tenant) {
  afterEach(async () => {
    if (!vi.isFakeTimers()) return;
    vi.useRealTimers();
    await tenant.connect(tenant.sandbox);
  });
  /** Gives the run's metrics. */
  async function run() {
    const logs = [];
    await maintain({ ...tenant.sandbox.service, log: (entry) => logs.push(entry) }, 'maintenance');
    return logs.find(({ message }) => message === 'Maintenance');
  }
  async function advance(seconds: number) {
    const now = Date.now() + seconds * 1000;
    vi.useRealTimers();
    vi.useFakeTimers({ toFake: ['Date'], now, shouldAdvanceTime: true });
    await tenant.connect(tenant.sandbox);
  }
  return { run, advance, after: (seconds: number) => advance(seconds).then(run) };
}
