import { expect, onTestFinished, test } from 'vitest';
import { localClientConfig } from '../../../infra/local/emulators/backends.ts';
import { newDocument } from '../../support/documents.ts';
import { ok } from '../../support/http.ts';
import { serveOnLoopback } from '../../support/loopback-server.ts';
import { withOnlineCode } from '../../support/online-codes.ts';
import { withInstance } from '../injection/instance.ts';
import { faults, isWrite } from '../injection/proxy.ts';
import { openStore } from '../injection/store.ts';

const tenant = await openStore();
const document = newDocument();

const newSigner = async () => withOnlineCode(tenant, await tenant.newSigner());
const sending = ({ token, credentialID }) => ['/csc/v1/credentials/sendOTP', { token, json: { credentialID } }];

async function approving({ token, credentialID, lastCode }) {
  const json = { credentialID, numSignatures: 1, hashes: [document.hash], OTP: await lastCode() };
  return ['/csc/v2/credentials/authorize', { token, json }];
}

const sendThrough = (request, prepare: (instance) => void = () => {}) =>
  withInstance(tenant.sandbox, async (instance) => {
    instance.service.messaging = tenant.sandbox.service.messaging;
    prepare(instance);
    const { status } = await instance.call(...request);
    return { status, writes: new Set<string>(instance.proxy.calls.map(({ label }) => label).filter(isWrite)) };
  });

test.concurrent.for(['500', 'lost reply'])('a fault at each write of sending or using a code: %s', async (fault) => {
  const signer = await newSigner();
  const failing = (request, label) => sendThrough(request, ({ proxy }) => proxy.inject(label, faults[fault]));
  const sent = await sendThrough(sending(signer));
  const used = await sendThrough(await approving(signer));
  expect([sent.status, used.status, sent.writes.size > 0, used.writes.size > 1]).toEqual([204, 200, true, true]);

  for (const label of sent.writes) {
    const before = await signer.codes();
    const { status } = await failing(sending(signer), label);
    // A code that was sent works, and a failure sends none.
    if (status === 204) await ok(tenant.call(...(await approving(signer))));
    else expect([status, await signer.codes()], label).toEqual([503, before]);
  }
  for (const label of used.writes) {
    const fresh = await newSigner();
    await ok(tenant.call(...sending(fresh)));
    const request = await approving(fresh);
    const { status } = await failing(request, label);
    expect([200, 503], label).toContain(status);
    const again = [await tenant.call(...request), await tenant.call(...request)].map((answer) => answer.status);
    expect([status, ...again].filter((each) => each === 200).length, label).toBeLessThan(2);
    await ok(tenant.call(...sending(fresh)));
    await ok(tenant.call(...(await approving(fresh))));
  }
});

test('when SES is down the answer is 503, and the code does not count towards the limit', async () => {
  const ses = await serveOnLoopback((_request, _body, response) => response.writeHead(500).end());
  onTestFinished(ses.close);
  const signer = await newSigner();
  const withoutSes = ({ service }) => Object.assign(service, { messaging: localClientConfig(ses.url) });
  expect((await sendThrough(sending(signer), withoutSes)).status).toBe(503);
  for (let sent = 0; sent < 10; sent++) await ok(tenant.call(...sending(signer)));
});
