import { setTimeout as sleep } from 'node:timers/promises';
import { DisableKeyCommand, EnableKeyCommand, ScheduleKeyDeletionCommand } from '@aws-sdk/client-kms';
import { describe, expect, test } from 'vitest';
import { hashesOf, newDocuments, verifies } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { startInstance } from './injection/instance.ts';
import { answerWith, faults, pass, stalledReply } from './injection/proxy.ts';
import { expectRetryable, later, openStore } from './injection/store.ts';
import { takeTurn } from './injection/turns.ts';

const tenant = await openStore();
const { kms } = tenant.sandbox.service;

async function readyToSign({ onTestFinished }, count = 3) {
  const turn = await takeTurn();
  const signer = await tenant.newSigner({ multisign: count }).finally(turn.release);
  const { credentialID, signAlgo, token, certificate } = signer;
  const documents = newDocuments(count);
  const SAD = await signer.sadFor(documents);
  const instance = await startInstance(tenant.sandbox);
  onTestFinished(instance.close);
  const json = { credentialID, SAD, signAlgo, hashes: hashesOf(documents) };
  const sign = () => instance.call('/csc/v2/signatures/signHash', { token, json });
  async function expectSigns() {
    const { signatures } = await ok(sign());
    expect(documents.filter((each, place) => verifies(certificate, each, signatures[place]))).toHaveLength(count);
  }
  return { ...instance, signer, documents, sign, expectSigns };
}

describe.concurrent('a batch', () => {
  test('whose second hash is throttled once gets three ordered signatures', async (context) => {
    const { proxy, logs, expectSigns } = await readyToSign(context);
    proxy.inject('Sign', faults.throttle, { spared: 1, times: 1 });
    await expectSigns();
    expect(logs).toEqual([expect.objectContaining({ status: 200, Signatures: 3, KmsThrottles: 1 })]);
  });

  test('whose second hash is always throttled gets a 503 and no partial list, and its SAD works later', async (context) => {
    const { proxy, documents, sign, expectSigns, signer } = await readyToSign(context);
    proxy.choose = ({ input }) => input.Message === documents[1].hash && faults.throttle;
    expectRetryable(await sign());
    proxy.heal();
    await expectSigns();
    const [first, failed, second] = (await tenant.audit({ credentialID: signer.credentialID })).slice(-3);
    expect([first.event, second.event]).toEqual(['signed', 'signed']);
    expect(failed).toMatchObject({ event: 'failed', failedRecord: first.id, reason: 'unavailable' });
  });

  test('stops calling KMS once its audit record cannot be stored', async (context) => {
    const { proxy, sign } = await readyToSign(context, 1);
    proxy.choose = ({ label }) => ({ Sign: faults.throttle, 'PutItem audit': faults[500] })[label];
    expectRetryable(await sign());
    const callsAtAnswer = proxy.count('Sign');
    await sleep(1500);
    // One call may have been on its way.
    expect(proxy.count('Sign')).toBeLessThanOrEqual(callsAtAnswer + 1);
  });
});

describe.concurrent('the allowance comes back', () => {
  for (const fault of ['hang', 'lost reply', 'late write']) {
    test(`when the SDK gives up on the spend after a ${fault}`, async (context) => {
      const { proxy, sign, expectSigns } = await readyToSign(context);
      const firstSpend = () => proxy.calls.find(({ label }) => label === 'UpdateItem spend');
      proxy.choose = ({ invocation }) => invocation === firstSpend()?.invocation && faults[fault];
      expectRetryable(await sign());
      await proxy.land();
      await expectSigns();
      expect((await sign()).status).toBe(400);
    });
  }

  test('once only, when the reply to the refund is lost', async (context) => {
    const { proxy, sign, expectSigns } = await readyToSign(context);
    proxy.choose = ({ label }) =>
      label === 'Sign' ? faults[500] : label === 'UpdateItem spend' && proxy.count(label) === 2 && faults['lost reply'];
    expectRetryable(await sign());
    expect(proxy.count('UpdateItem spend')).toBe(3);
    proxy.heal();
    await expectSigns();
    expect((await sign()).status).toBe(400);
  });

  test("when a reply of KMS stalls until the request's time is up", async (context) => {
    const { proxy, sign, expectSigns } = await readyToSign(context);
    proxy.inject('Sign', stalledReply, { times: 1 });
    expectRetryable(await sign());
    await expectSigns();
  });
});

describe.concurrent('waiting', () => {
  test('for a reply of DynamoDB that stalls ends in another attempt', async (context) => {
    const { proxy, expectSigns } = await readyToSign(context);
    proxy.choose = () => (proxy.calls.length === 1 ? stalledReply : pass);
    await expectSigns();
  });

  test("ends before the gateway's 29 s when everything hangs after the spend, and the loss is logged", async (context) => {
    const { proxy, sign, logs } = await readyToSign(context);
    proxy.choose = () => proxy.calls.length > 2 && faults.hang;
    expectRetryable(await sign());
    expect(logs.at(-1)).toMatchObject({ level: 'error', Faults: 1, CleanupFailures: 2 });
    expect(logs.at(-1).milliseconds).toBeLessThan(29_000);
    expect(logs.map(({ message }) => message)).toContain('Could not give an allowance back');
  });

  for (const error of ['NotFoundException', 'KMSInvalidStateException', 'AccessDeniedException']) {
    test(`for a new key rides out ${error}`, async (context) => {
      const { proxy, expectSigns } = await readyToSign(context, 1);
      proxy.inject('Sign', answerWith(error), { times: 5 });
      await expectSigns();
    });
  }

  for (const error of ['DependencyTimeoutException', 'KeyUnavailableException', 'InvalidSignatureException']) {
    test(`rides out ${error}`, async (context) => {
      const { proxy, expectSigns } = await readyToSign(context, 1);
      proxy.inject('Sign', answerWith(error), { times: 2 });
      await expectSigns();
    });
  }

  test.for(['NotFoundException', 'AccessDeniedException'])(
    'for a new key that stays at %s ends in a 503',
    async (error, context) => {
      const { proxy, sign } = await readyToSign(context, 1);
      proxy.inject('Sign', answerWith(error));
      expectRetryable(await sign());
    },
  );
});

describe('a key that cannot sign gives a 400 that says why', () => {
  const saying = (cause: string) => ({ status: 400, body: { error_description: `The credential's key ${cause}` } });

  test('when it is disabled, and the SAD works once it is enabled', async (context) => {
    const { signer, sign, expectSigns } = await readyToSign(context);
    await kms.send(new DisableKeyCommand({ KeyId: signer.keyArn }));
    expect(await sign()).toMatchObject(saying('is disabled in KMS'));
    const csr = await tenant.admin('POST', `/credentials/${signer.credentialID}/csr`, { subject: 'CN=Test Signer' });
    expect(csr).toMatchObject(saying('is disabled in KMS'));
    await kms.send(new EnableKeyCommand({ KeyId: signer.keyArn }));
    await expectSigns();
  });

  test('when it is pending deletion, however new, and its credential can still be deleted', async (context) => {
    const { signer, sign, proxy } = await readyToSign(context, 1);
    await kms.send(new ScheduleKeyDeletionCommand({ KeyId: signer.keyArn }));
    expect(await sign()).toMatchObject(saying('is pending deletion in KMS'));
    expect(proxy.count('Sign')).toBe(1);
    expect((await tenant.admin('DELETE', `/credentials/${signer.credentialID}`)).status).toBe(204);
  });

  test.for([
    ['NotFoundException', 'no longer exists in KMS'],
    ['AccessDeniedException', 'may not be used by this deployment'],
  ])('when it is no longer new and KMS answers %s', async ([error, cause], context) => {
    const { signer, documents, call, proxy } = await readyToSign(context, 1);
    const { token, credentialID, signAlgo } = signer;
    proxy.inject('Sign', answerWith(error));
    const answer = await later(6, async () => {
      const json = { credentialID, signAlgo, hashes: hashesOf(documents), SAD: await signer.sadFor(documents) };
      return call('/csc/v2/signatures/signHash', { token, json });
    });
    expect(answer).toMatchObject(saying(cause));
    expect(proxy.count('Sign')).toBe(1);
  });
});
