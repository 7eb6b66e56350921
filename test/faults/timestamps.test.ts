import { afterAll, describe, expect, test, vi } from 'vitest';
import { withContext } from '../../lib/aws/runtime/context.ts';
import { keysOf } from '../../lib/aws/store/items.ts';
import { readItem } from '../../lib/aws/store/read.ts';
import { erase } from '../../lib/aws/store/write.ts';
import { sweepCertificateStatus } from '../../lib/directory/certificates/status-sweep.ts';
import { readToken } from '../../lib/formats/timestamps/token.ts';
import { credentialKey } from '../../lib/records/items/credential.ts';
import { newDocument, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';
import { importFrom } from '../support/pki/import.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { withInstance } from './injection/instance.ts';
import { answerWith, canSuffer, faults } from './injection/proxy.ts';
import { expectRetryable, openStore } from './injection/store.ts';

// Most cases wait on a time-out or a back-off.
vi.setConfig({ maxConcurrency: 20 });

const tenant = await openStore();
const { token } = await tenant.newSigner();
const { hash } = newDocument();
const stamp = ({ call }) => call('/csc/v2/signatures/timestamp', { token, json: { hash, hashAlgo: OID.sha256 } });
const expectStamped = async (instance) => {
  const { timestamp } = await ok(stamp(instance));
  expect(readToken(Buffer.from(timestamp, 'base64')).digest.toString('base64')).toBe(hash);
};

describe.concurrent('a time stamp rides out one fault, and a lasting one gives a 503', () => {
  const cases = ['BatchGetItem ca', 'Sign'].flatMap((label) =>
    Object.keys(faults).flatMap((fault) => (canSuffer(label, fault) ? [[label, fault]] : [])),
  );

  test.each(cases)('%s: %s once', (label, fault) =>
    withInstance(tenant.sandbox, async (instance) => {
      instance.proxy.inject(label, faults[fault], { times: 1 });
      await expectStamped(instance);
      expect(instance.proxy.count(label)).toBe(2);
    }),
  );

  test.each(cases)('%s: %s persistently', (label, fault) =>
    withInstance(tenant.sandbox, async (instance) => {
      instance.proxy.inject(label, faults[fault]);
      expectRetryable(await stamp(instance));
    }),
  );

  test("the unit's disabled key is not the caller's fault, and the log names it", () =>
    withInstance(tenant.sandbox, async (instance) => {
      instance.proxy.inject('Sign', answerWith('DisabledException'), { times: 1 });
      expectRetryable(await stamp(instance));
      expect(instance.logs).toContainEqual(expect.objectContaining({ fault: 'DisabledException' }));
      await expectStamped(instance);
    }));

  test.each(['down', 'slow', 'garbage', { nonce: 'other' }])('an outside service: %j', async (fault) => {
    const pki = await startStandInPki();
    pki.faults.tsa = fault;
    await withInstance(tenant.sandbox, async (instance) => {
      instance.service.settings = { ...instance.service.settings, timestampAuthority: { url: pki.tsaUrl } };
      expect((await stamp(instance)).status).toBe(503);
      pki.reset();
      await expectStamped(instance);
    }).finally(pki.close);
  });
});

// The SDK finds these two by the environment, so their cases cannot run side by side.
describe.each(['LAMBDA', 'SECRETS_MANAGER'])('%s', (name) => {
  let answer;
  const server = serveOnLoopback((_, __, response) => answer(response));
  afterAll(async () => (await server).close());

  test.each([
    ['denies it', (response) => response.writeHead(403, { 'X-Amzn-ErrorType': 'AccessDeniedException' }).end('{}')],
    ['fails', (response) => response.writeHead(500).end('{}')],
    ['hangs up', (response) => response.destroy()],
    ['answers nonsense', (response) => response.end('{}')],
    ['never answers', () => {}],
  ])('%s, and the answer is a 503', async (_, fault) => {
    answer = fault;
    const { url } = await server;
    vi.stubEnv(`AWS_ENDPOINT_URL_${name}`, url);
    const changes =
      name === 'LAMBDA' ? { timestampingFunctionArn: 'unit' } : { timestampAuthority: { url, loginSecretArn: 'tsa' } };
    await withInstance(tenant.sandbox, async (instance) => {
      const settings = { ...instance.service.settings, ...changes };
      Object.assign(instance.service, { settings, timestampingFunction: undefined });
      expect((await stamp(instance)).status).toBe(503);
    }).finally(() => vi.unstubAllEnvs());
  });
});

test('whichever call of the daily check fails, the next run still finds the revocation', async ({ onTestFinished }) => {
  const pki = await startStandInPki();
  onTestFinished(pki.close);
  const healthy = (work) => withContext(tenant.sandbox.service, 'test', work);
  async function sweepWith(label?: string) {
    const signer = await tenant.newSigner();
    pki.revoke(await importFrom(pki, tenant, signer));
    await healthy((context) => erase(context, keysOf('directory', 'sweep')('status')));
    return withInstance(tenant.sandbox, async ({ service, proxy }) => {
      if (label) proxy.inject(label, answerWith('AccessDeniedException'));
      const failure = await withContext(service, 'test', sweepCertificateStatus).catch((error) => error);
      expect(failure.reason, label).toBe(label && 'unavailable');
      await healthy(sweepCertificateStatus);
      expect(await healthy((context) => readItem(context, credentialKey(signer.credentialID)))).toHaveProperty(
        'revoked',
      );
      return new Set(proxy.calls.map((call) => call.label));
    });
  }
  const labels = await sweepWith();
  expect([...labels]).toEqual(expect.arrayContaining(['BatchGetItem sweep', 'PutItem credential', 'PutItem sweep']));
  for (const label of labels) await sweepWith(label);
});
