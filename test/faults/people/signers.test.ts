import { describe, expect, test } from 'vitest';
import { localClientConfig } from '../../../infra/local/emulators/backends.ts';
import { ok } from '../../support/http.ts';
import { serveOnLoopback } from '../../support/loopback-server.ts';
import { withInstance } from '../injection/instance.ts';
import { faults, isWrite } from '../injection/proxy.ts';
import { openStore } from '../injection/store.ts';
import { signerScenarios } from './signer-scenarios.ts';

const tenant = await openStore();
const scenarios = signerScenarios(tenant);

const sendThrough = (request, prepare: (instance) => void) =>
  withInstance(tenant.sandbox, async (instance) => {
    instance.service.messaging = tenant.sandbox.service.messaging;
    prepare(instance);
    return { answer: await instance.call(...request), instance };
  });

describe.concurrent.each(Object.keys(scenarios))('%s', (name) => {
  test.for(['500', 'lost reply'])(
    'ends well after a lasting fault at each write: %s',
    { timeout: 240_000 },
    async (fault) => {
      const { instance } = await sendThrough((await scenarios[name]()).request, () => {});
      const writes = instance.proxy.calls.map(({ label }) => label).filter(isWrite);
      expect(writes.length).toBeGreaterThan(0);
      for (const [place, label] of writes.entries()) {
        const spared = writes.slice(0, place).filter((earlier) => earlier === label).length;
        const { request, check } = await scenarios[name]();
        const { answer, instance: struck } = await sendThrough(request, ({ proxy }) =>
          proxy.inject(label, faults[fault], { spared }),
        );
        expect(struck.proxy.count(label), label).toBeGreaterThan(spared);
        expect([200, 303, 503], label).toContain(answer.status);
        await check(answer.status === 503 ? await tenant.call(...request) : answer);
      }
    },
  );
});

test('when SES is down, a change stands and raises the alarm, and an invitation says that it was not sent', async ({
  onTestFinished,
}) => {
  const ses = await serveOnLoopback((_request, _body, response) => response.writeHead(500).end());
  onTestFinished(ses.close);
  const withoutSes = ({ service }) => Object.assign(service, { messaging: localClientConfig(ses.url) });
  const { request, check } = await scenarios['setting up']();
  const { answer, instance } = await sendThrough(request, withoutSes);
  await check(answer);
  expect(instance.logs.at(-1)).toMatchObject({ CleanupFailures: 1 });

  const { userID } = await tenant.newUser({ email: 'signer@example.com' });
  const sending = [`/admin/users/${userID}/invitation`, { token: tenant.adminToken, json: { send: true } }];
  expect((await sendThrough(sending, withoutSes)).answer.status).toBe(503);
  await ok(tenant.call(...sending));
});
