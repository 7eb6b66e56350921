import { describe, expect, test, vi } from 'vitest';
import { startInstance } from './injection/instance.ts';
import { canSuffer, deceptiveFaults, type Fault, faults } from './injection/proxy.ts';
import { expectRetryable, expectSweptClean, openStore } from './injection/store.ts';
import { takeTurn } from './injection/turns.ts';
import { recordCalls, scenariosOn, startsCold } from './scenarios.ts';

const GATEWAY_MILLISECONDS = 29_000;

// Most cases wait on a time-out or a back-off.
vi.setConfig({ maxConcurrency: 40 });

const tenant = await openStore();
const scenarios = await scenariosOn(tenant);
const points = await recordCalls(tenant.sandbox, scenarios);
const afterSweep = [];

test('the recording finds calls to both back ends', () => {
  expect(points.map(({ label }) => label)).toEqual(
    expect.arrayContaining(['GenerateMac', 'Sign', 'CreateKey', 'UpdateItem spend', 'PutItem audit', 'PutItem once']),
  );
});

const cases = points.flatMap((point) =>
  Object.keys(faults)
    .filter((fault) => canSuffer(point.label, fault))
    .flatMap((fault) => ['once', 'persistently'].map((how) => ({ ...point, fault, how }))),
);

describe.concurrent('one fault is ridden out, and a lasting one gives a 503 and loses nothing', () => {
  for (const { scenario, label, spared, fault, how } of cases) {
    test(`${scenario} ${label} #${spared + 1}: ${fault} ${how}`, async ({ onTestFinished }) => {
      const turn = await takeTurn();
      onTestFinished(turn.release);
      const trial = await scenarios[scenario]();
      const { proxy, call, close } = await startInstance(tenant.sandbox, { cold: startsCold(scenario) });
      onTestFinished(close);
      const lasts = how === 'persistently';
      const strike: Fault = (interception) => {
        turn.release();
        return faults[fault](interception);
      };
      proxy.inject(label, strike, {
        spared,
        times: lasts ? undefined : 1,
        spreads: lasts && fault === 'UnprocessedKeys',
      });

      const sentAt = performance.now();
      const answer = await call(...trial.request);
      expect(performance.now() - sentAt).toBeLessThan(GATEWAY_MILLISECONDS);
      expect(proxy.count(label)).toBeGreaterThan(spared);
      turn.release();
      onTestFinished((await takeTurn({ first: true })).release);
      await proxy.land();

      const cannotBeRepeated = label === 'CreateKey' && fault !== 'throttle';
      const onlyTidiesUp = label === 'DeleteItem enrolment';
      if (cannotBeRepeated || (lasts && !onlyTidiesUp)) expectRetryable(answer);
      else expect(answer.status, answer.text).toBeLessThan(300);

      const outcome = { answer, label, inDoubt: lasts && deceptiveFaults.includes(fault) };
      await trial.check(outcome);
      afterSweep.push(() => trial.afterSweep?.(outcome));
    });
  }
});

test('after the sweep, the failed enrolments have left no credential and no key', async () => {
  await expectSweptClean(tenant);
  for (const check of afterSweep) await check();
});
