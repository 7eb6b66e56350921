import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { CscClient } from '../../../client/index.ts';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { attendTo } from '../../../lib/directory/certificates/attend.ts';
import { actingAs } from '../../../lib/directory/editing/actor.ts';
import { startStandInCmp } from '../../authorities/stand-in-cmp.ts';
import { PRIVATE_CA_ARN, startStandInPrivateCa } from '../../authorities/stand-in-private-ca.ts';
import { useSandbox } from '../../support/deployment.ts';
import { authorizeUrl, FormBrowser, hasField } from '../../support/form-browser.ts';
import { ok } from '../../support/http.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { HOUR, kmsOf, liveKeys, newIdleSigner, newOnDemandProfile } from '../../support/on-demand.ts';
import { cmpFields, newAuthority } from '../../support/profiles.ts';
import { unique } from '../../support/tenant.ts';
import { withInstance } from '../injection/instance.ts';
import { answerWith, faults, isWrite } from '../injection/proxy.ts';
import { expectOneCredentialAKey, expectOnlySpares } from './on-demand-rules.ts';

const [cmp, privateCa] = [await startStandInCmp(), await startStandInPrivateCa()];
afterAll(() => Promise.all([cmp.close(), privateCa.close()]));

/** Asks for the certificate through an instance whose calls can be made to fail. */
async function infoFor(tenant, { userID, credentialID }) {
  const token = await tenant.token(await tenant.newClient({ users: [userID] }), `seat:${userID}`);
  return (instance) => instance.call('/csc/v1/credentials/info', { token, json: { credentialID } });
}

describe('waiting', () => {
  const tenant = useSandbox({ privateCaEndpoint: privateCa.url });
  const maintenance = useMaintenance(tenant);
  const atCmp = async (fields = {}) =>
    newIdleSigner(
      tenant,
      await newOnDemandProfile(tenant, { authority: await newAuthority(tenant, cmpFields(cmp)) }),
      fields,
    );
  const expectWait = ({ status, headers }) =>
    expect([status, Number(headers.get('retry-after')) > 0]).toEqual([503, true]);
  beforeEach(() => void Object.assign(cmp.behave(), { changes: { notAfter: new Date(Date.now() + HOUR * 1000) } }));

  test('AWS Private CA certifies each key, also two within the five minutes of its idempotency token', async () => {
    const authority = await newAuthority(tenant, { type: 'aws-private-ca', arn: PRIVATE_CA_ARN });
    const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant, { authority, validity: 60 }));
    const first = await signer.signAndVerify();
    await maintenance.advance(70);
    expect((await signer.signAndVerify()).publicKey.equals(first.publicKey)).toBe(false);
  });

  test('a slow CA gives a 503 and a page that waits, and is asked for one certificate', async () => {
    const signer = await atCmp({ authMode: 'oauth2code', SCAL: '1', pin: '481516' });
    const user = { userID: signer.userID, password: 'a long enough password' };
    await ok(tenant.admin('PATCH', `/users/${user.userID}`, { password: user.password }));
    const ask = { scope: 'credential', credentialID: signer.credentialID, numSignatures: 1 };
    const [browser, issued] = [new FormBrowser(), cmp.issued.length];
    cmp.slow = true;
    expectWait(await signer.csc('credentials/info'));
    const page = await browser.signIn(authorizeUrl(tenant, (await tenant.newClient()).clientId, ask), user);
    expectWait(page);
    expect(page.text).toContain('Your certificate is being prepared');
    cmp.slow = false;
    expect(hasField(await browser.open(page.headers.get('refresh').split('url=')[1]), 'pin')).toBe(true);
    expect(cmp.issued.length - issued).toBe(1);
  });

  test('the library waits for a slow CA for more than its usual three tries', async () => {
    const { userID } = await atCmp();
    const { clientId, clientSecret } = await tenant.newClient({ users: [userID] });
    const { service } = tenant.sandbox;
    const [real, failure] = [service.wakingFunction, { message: 'Not yet', retryAfterSeconds: 2 }];
    let asked = 0;
    service.wakingFunction = async (event) => (++asked > 4 ? real(event) : { failure });
    const credential = new CscClient({ baseUrl: tenant.baseUrl, clientId, clientSecret, userID }).credential();
    await credential.finally(() => Object.assign(service, { wakingFunction: real }));
    expect(asked).toBe(5);
  });

  test('a CA that is down costs one key however often it is asked, and nobody asks it unasked', async () => {
    const signer = await atCmp();
    cmp.down = true;
    for (let attempt = 0; attempt < 3; attempt++) expectWait(await signer.csc('credentials/info'));
    const [keyArn, issued] = [await signer.keyArn(), cmp.issued.length];
    cmp.down = false;
    await maintenance.after(300);
    await maintenance.after(HOUR);
    expect([cmp.issued.length, await signer.keyArn()]).toEqual([issued, undefined]);
    expect((await signer.trail()).filter(({ event }) => event === 'key.attached')).toHaveLength(1);
    expect(await liveKeys(tenant)).not.toContain(keyArn);
  });

  test('a renewal that comes after the last certificate has expired does not revive the key, and is revoked', async () => {
    const signer = await atCmp();
    await signer.wake();
    await maintenance.advance(HOUR - 300);
    Object.assign(cmp, { slow: true, changes: {} });
    expectWait(await signer.csc('credentials/info'));
    await maintenance.advance(400);
    cmp.slow = false;
    for (const seconds of [0, 300]) await maintenance.after(seconds);
    expect([await signer.keyArn(), cmp.revoked.has(cmp.issued.at(-1).serialNumber)]).toEqual([undefined, true]);
  });

  test("a CA cannot give a later key's certificate another subject", async () => {
    const signer = await atCmp();
    await signer.wake();
    await maintenance.after(2 * HOUR);
    cmp.changes = { subject: 'CN=Director' };
    expectWait(await signer.csc('credentials/info'));
    expect((await signer.show()).pending.problem).toContain('another subject');
  });

  test('while no spare key works yet, the answer is a 503 and an alarm, and no further key is made', async () => {
    const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
    const info = await infoFor(tenant, signer);
    await withInstance(tenant.sandbox, async (instance) => {
      instance.proxy.inject('GetPublicKey', answerWith('AccessDeniedException'));
      expectWait(await info(instance));
      expect(instance.logs).toContainEqual(expect.objectContaining({ SpareKeysExhausted: 1 }));
      expect(instance.proxy.count('CreateKey')).toBe(0);
      instance.proxy.heal();
      await ok(info(instance));
    });
  });

  test('a spare key that somebody has disabled in KMS is passed over', async () => {
    const before = await liveKeys(tenant);
    const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
    const spares = (await liveKeys(tenant)).filter((each) => !before.includes(each));
    for (const KeyId of spares) await kmsOf(tenant).disableKey({ KeyId });
    await maintenance.advance(1000);
    expect(await signer.signAndVerify()).toBeTruthy();
  });
});

describe('each call', () => {
  const tenant = useSandbox();
  const maintenance = useMaintenance(tenant);
  // The SDK does not repeat a call that failed in this way, which keeps the cases short.
  const down = (it) => answerWith(it.call.service === 'kms' ? 'ValidationException' : 'ResourceNotFoundException')(it);
  const downAfterwards = (it) =>
    it.forward().then(() => (it.call.operation === 'CreateKey' ? faults[500](it) : down(it)));

  /** Fails the work at each of its calls in turn. As in a crash, no later call can clear up. */
  async function strikeEveryCall(prepare) {
    async function attempt(place?: number, first?, rest?) {
      const run = await prepare();
      return withInstance(tenant.sandbox, async (instance) => {
        const { proxy } = instance;
        proxy.choose = () => (proxy.calls.length === place + 1 ? first : proxy.calls.length > place && rest);
        const { status, text } = (await run(instance)) ?? {};
        return { status, text, labels: proxy.calls.map(({ label }) => label) };
      });
    }
    const { labels } = await attempt();
    for (const [place, label] of labels.entries()) {
      await attempt(place, down, down);
      if (!isWrite(label) && label !== 'ScheduleKeyDeletion') continue;
      await attempt(place, downAfterwards, down);
      const { status = 200, text } = await attempt(place, faults['lost reply']);
      expect(status, `${label}: ${text}`).toBeLessThan(300);
    }
    return labels;
  }

  test('of a waking, of a release and of saving a profile may fail, and no key is shared or forgotten', async () => {
    // Fewer than the crashes use up, so that later wakings must make their own.
    const profile = await newOnDemandProfile(tenant, { validity: 60, spareKeys: 15 });
    const signers = [];
    async function nextSigner() {
      await ok(tenant.admin('PATCH', `/certificate-profiles/${profile}`, { status: 'enabled' }));
      return signers[signers.push(await newIdleSigner(tenant, profile)) - 1];
    }
    const waking = await strikeEveryCall(async () => infoFor(tenant, await nextSigner()));
    expect(waking).toEqual(
      expect.arrayContaining(['GetPublicKey', 'CreateKey', 'PutItem pool', 'PutItem key', 'Sign']),
    );
    await maintenance.after(200);
    // A run may leave a credential held for two minutes, during which its waking answers 503.
    await maintenance.advance(121);
    for (const signer of signers) expect(await signer.signAndVerify()).toBeTruthy();
    await expectOnlySpares(tenant, maintenance, 15);

    const releasing = await strikeEveryCall(async () => {
      await signers[0].wake();
      await maintenance.advance(200);
      return ({ service }) => attend(service, signers[0].credentialID).finally(() => maintenance.after(200));
    });
    expect(releasing).toContain('ScheduleKeyDeletion');

    await strikeEveryCall(async () => {
      const json = {
        id: unique('profile'),
        authority: 'built-in',
        subject: 'CN={name}',
        validity: 60,
        keyOnDemand: true,
        spareKeys: 1,
        credential: { keySpec: 'ECC_NIST_P256' },
      };
      return (instance) => instance.call('/admin/certificate-profiles', { token: tenant.adminToken, json });
    });
    const { items } = await ok(tenant.admin('GET', '/certificate-profiles'));
    await expectOnlySpares(
      tenant,
      maintenance,
      items.reduce((sum, { spareKeys = 0 }) => sum + spareKeys, 0),
    );
    expect(expectOneCredentialAKey(await tenant.audit())).toBeGreaterThan(signers.length);
  }, 400_000);
});

const attend = (service, credentialID: string) =>
  withContext(service, 'test', (context) => attendTo(actingAs(context, { role: 'maintenance' }), credentialID)).catch(
    () => {},
  );
