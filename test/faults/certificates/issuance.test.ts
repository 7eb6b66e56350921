import { afterAll, describe, expect, test } from 'vitest';
import { localClientConfig } from '../../../infra/local/emulators/backends.ts';
import { maintain } from '../../../lib/directory/maintenance.ts';
import { startStandInCmp } from '../../authorities/stand-in-cmp.ts';
import { PRIVATE_CA_ARN, startStandInPrivateCa } from '../../authorities/stand-in-private-ca.ts';
import { cmpFields, fetchCrl, newAuthority, newProfile } from '../../support/profiles.ts';
import { withInstance } from '../injection/instance.ts';
import { answerWith, faults, isWrite } from '../injection/proxy.ts';
import { expectSweptClean, later, openStore } from '../injection/store.ts';
import { crlScenario, issuanceScenarios } from './issuance-scenarios.ts';

const [tenant, cmp, privateCa] = await Promise.all([openStore(), startStandInCmp(), startStandInPrivateCa()]);
afterAll(() => Promise.all([cmp.close(), privateCa.close()]));
const privateCaConfig = localClientConfig(privateCa.url);
Object.assign(tenant.sandbox.service, { privateCaConfig }).settings.privateCaArns = [PRIVATE_CA_ARN];
cmp.wantsConfirmation = true;

async function scenariosAt(server, fields) {
  const profile = await newProfile(tenant, { authority: await newAuthority(tenant, fields) });
  return issuanceScenarios(tenant, profile, async () => [...server.revoked.keys()]);
}
const ownProfile = await newProfile(tenant);
const builtIn = issuanceScenarios(tenant, ownProfile, async () => (await fetchCrl(tenant)).serialNumbers);
const atCmp = await scenariosAt(cmp, cmpFields(cmp));
const atPrivateCa = await scenariosAt(privateCa, { type: 'aws-private-ca', arn: PRIVATE_CA_ARN });
const checks = [];

/** Does a scenario's work on an instance of its own, after `inject` has set its faults. Gives the AWS calls' labels. */
async function attempt(prepare, inject = (_proxy) => {}) {
  const { run, settled } = await prepare();
  return withInstance(tenant.sandbox, async (instance) => {
    Object.assign(instance.service, { privateCaConfig });
    inject(instance.proxy);
    const status = await run(instance);
    expect([200, 201, 503]).toContain(status);
    const name = expect.getState().currentTestName;
    checks.push(() => settled(status).catch((cause) => Promise.reject(new Error(name, { cause }))));
    return { status, labels: instance.proxy.calls.map(({ label }) => label) };
  });
}

const scenarios = { ...builtIn, renew: atPrivateCa.renew, crl: crlScenario(tenant, ownProfile) };
const points = [];
for (const [scenario, prepare] of Object.entries(scenarios)) {
  // The second run is the usual one: the first may find the CRL signed, or not yet there.
  await attempt(prepare);
  const { labels } = await attempt(prepare);
  // every-call.test.ts has the calls of a plain enrolment.
  const isNew = (label: string, place: number) =>
    scenario !== 'create' || /reminder|profile/.test(label) || place > labels.indexOf('DeleteItem enrolment');
  points.push(...labels.flatMap((label, place) => (isNew(label, place) ? { scenario, label, place } : [])));
}

test('the recording finds the new calls', () => {
  const wanted = ['Sign', 'PutItem reminder', 'PutItem ca', 'BatchGetItem ca', 'BatchGetItem authority'];
  expect(points.map(({ label }) => label)).toEqual(expect.arrayContaining(wanted));
});

describe('AWS calls', () => {
  // The SDK does not repeat a call that failed in this way, which keeps the cases short.
  const down = (it) => (it.call.service === 'kms' ? faults[500](it) : answerWith('ResourceNotFoundException')(it));
  const downAfterwards = async (it) => it.forward().then(() => down(it));

  for (const { scenario, label, place } of points) {
    const strike = (first, rest?) =>
      attempt(scenarios[scenario], (proxy) => {
        proxy.choose = () => (proxy.calls.length === place + 1 ? first : proxy.calls.length > place && rest);
      });
    const name = `${scenario}: call ${place + 1}, ${label}`;
    test(`${name}: a lost reply is ridden out`, async () => {
      expect((await strike(faults['lost reply'])).status).toBeLessThan(300);
    });
    // As in a crash, nothing can be cleared up.
    test(`${name}: it and all later calls fail`, () => strike(down, down));
    if (isWrite(label)) test(`${name}: it arrives, and then all calls fail`, () => strike(downAfterwards, down));
  }
});

describe('calls to a CA', () => {
  const calls = [
    ['CMP', cmp, atCmp.create, ['p10cr', 'certConf']],
    ['CMP', cmp, atCmp.revoke, ['rr']],
    ['Private CA', privateCa, atPrivateCa.create, ['Describe', 'IssueCertificate', 'GetCertificate']],
    ['Private CA', privateCa, atPrivateCa.revoke, ['RevokeCertificate']],
  ];
  for (const [name, server, prepare, labels] of calls) {
    for (const [place, label] of labels.entries()) {
      // RevokeCertificate has no answer to read, so the SDK goes by the status alone.
      const garbage = label === 'RevokeCertificate' ? [] : ['garbage'];
      // One time limit serves all the calls of a client, and waiting for it is slow.
      const hangs = ['p10cr', 'GetCertificate'].includes(label) ? ['hang'] : [];
      test.each(['500', 'drop', 'lost reply', ...garbage, ...hangs])(
        `${name} ${label}: %s loses nothing`,
        async (fault) => {
          let count = 0;
          const { status } = await attempt(prepare, () => {
            server.wire.fault = () => ++count > place && fault;
          }).finally(() => Object.assign(server.wire, { fault() {} }));
          expect(count).toBeGreaterThan(place);
          expect(status).toBeLessThan(300);
        },
      );
    }
  }
});

test('after maintenance, every credential has its certificate, every revocation has arrived, and no key is forgotten', async () => {
  // A run that takes all its time has left something for the next. Certificates are valid from five minutes back.
  for (let took = Number.POSITIVE_INFINITY; took > 9000; ) {
    const startedAt = performance.now();
    await later(3, () => maintain(tenant.sandbox.service, 'maintenance'));
    took = performance.now() - startedAt;
  }
  await expectSweptClean(tenant);
  for (const check of checks) await check();
});
