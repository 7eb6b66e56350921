import { describe, expect, test, vi } from 'vitest';
import { bundleInstance } from '../support/child-instance.ts';
import { isWrite, startProxy } from './injection/proxy.ts';
import { expectSweptClean, openStore } from './injection/store.ts';
import { recordCalls, scenariosOn } from './scenarios.ts';

vi.setConfig({ maxConcurrency: 2 });

const tenant = await openStore();
const scenarios = await scenariosOn(tenant);
const startChild = await bundleInstance(tenant.directory);
const afterSweep = [];

// A read changes nothing, so it makes no difference whether it arrived.
const cases = (await recordCalls(tenant.sandbox, scenarios)).flatMap((point) =>
  (isWrite(point.label) ? [false, true] : [true]).map((arrives) => ({ ...point, arrives })),
);

describe.concurrent('a killed process fails closed, and another carries on', () => {
  for (const { scenario, label, spared, arrives } of cases) {
    test(`${scenario}: ${arrives ? 'after' : 'before'} ${label} #${spared + 1}`, async ({ onTestFinished }) => {
      const trial = await scenarios[scenario]();
      const proxy = await startProxy(tenant.sandbox);
      const child = await startChild(tenant.sandbox.service.settings, proxy.endpoints);
      onTestFinished(() => child.kill().then(proxy.close));
      proxy.inject(label, ({ forward }) => Promise.resolve(arrives && forward()).then(child.kill), {
        spared,
        times: 1,
      });

      await expect(child.call(...trial.request)).rejects.toThrow('fetch failed');
      const outcome = { label, inDoubt: arrives || label === 'DeleteItem enrolment' };
      await trial.check(outcome);
      afterSweep.push(() => trial.afterSweep?.(outcome));
    });
  }
});

test('after the sweep, each crashed enrolment has left a whole credential or nothing', async () => {
  await expectSweptClean(tenant);
  for (const check of afterSweep) await check();
});
