import { describe, expect, test } from 'vitest';
import { ok } from '../../support/http.ts';
import { newSelfServiceApp } from '../../support/self-service.ts';
import { withInstance } from '../injection/instance.ts';
import { answerWith, faults } from '../injection/proxy.ts';
import { openStore } from '../injection/store.ts';

const tenant = await openStore();
const app = await newSelfServiceApp(tenant, { perUser: 100 });

const scenarios = {
  async create() {
    return { token: await app.creationToken(), json: app.creation, gained: 1 };
  },
  async delete() {
    const credentialID = await app.created();
    return {
      token: await app.deletionToken(credentialID),
      json: { credentialDeletionRequest: { credentialID } },
      gained: -1,
    };
  },
};

/** Sends the request with a fault at one of its calls, and again without if it got a 503. Gives the calls' labels. */
async function attempt(method: string, place?: number, fault?) {
  const { gained, ...request } = await scenarios[method]();
  const before = (await app.fromProfile()).length;
  const path = `/csc/v2/credentials/${method}`;
  const labels = await withInstance(tenant.sandbox, async ({ proxy, call }) => {
    proxy.choose = () => proxy.calls.length === place + 1 && fault;
    const { status } = await call(path, request);
    expect([201, 204, 503]).toContain(status);
    if (status === 503) await ok(tenant.call(path, request));
    return proxy.calls.map(({ label }) => label);
  });
  expect(await app.fromProfile()).toHaveLength(before + gained);
  expect((await tenant.call(path, request)).status).toBe(401);
  return labels;
}

// The SDK does not repeat a call that failed in this way.
const down = (it) => (it.call.service === 'kms' ? faults[500](it) : answerWith('ResourceNotFoundException')(it));

for (const method of Object.keys(scenarios)) {
  const labels = await attempt(method);
  // The calls after the first to KMS are those of any enrolment or deletion, which other files cover.
  const own = labels.slice(0, labels.findIndex((label) => /Key/.test(label)) + 1);
  describe(`credentials/${method} happens exactly once`, () => {
    test('and spends its token before it calls KMS', () => expect(own).toContain('PutItem change'));
    for (const [place, label] of own.entries()) {
      test(`when call ${place + 1}, ${label}, fails`, () => attempt(method, place, down));
      test(`when the reply to call ${place + 1}, ${label}, is lost`, () =>
        attempt(method, place, faults['lost reply']));
    }
  });
}
