import { setTimeout as sleep } from 'node:timers/promises';
import { maintain } from '../../lib/directory/maintenance.ts';
import { hashesOf, newDocuments, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { HOUR, newIdleSigner, newOnDemandProfile } from '../support/on-demand.ts';
import { newProfile } from '../support/profiles.ts';
import { type Figure, medians, timed, whole } from './figures.ts';
import { recordCalls } from './recording.ts';
import type { Rig } from './rig.ts';

const DELAY = 50;
const ROUNDS = 7;
const WARM_UP_WAKINGS = 30;
const SESSIONS_A_YEAR = 100_000 * 4;
/** The busiest five minutes, in which no new key works yet, against the average. */
const PEAK = 10;
const MAINTENANCE_SECONDS = 300;
/** US dollars in us-east-1. Each KMS call is priced as the dearest kind. */
const prices = { keyMonth: 1, kmsCall: 0.15 / 10_000 };
const HOURS_A_MONTH = 730;

async function callerFor(tenant, profile: string) {
  const { userID, credentialID } = await newIdleSigner(tenant, profile);
  const token = await tenant.token(await tenant.newClient({ users: [userID] }), `seat:${userID}`);
  const csc = (method: string, json = {}) =>
    ok(tenant.call(`/csc/v2/${method}`, { token, json: { credentialID, ...json } }));
  return {
    timeInfo: () => timed(() => csc('credentials/info')),
    async timeSigning() {
      const hashes = hashesOf(newDocuments(1));
      const { SAD } = await csc('credentials/authorize', { numSignatures: 1, hashes });
      return timed(() => csc('signatures/signHash', { SAD, hashes, signAlgo: OID.sha256WithEcdsa }));
    },
  };
}

export async function keysOnDemand(rig: Rig): Promise<Figure[]> {
  const backends = await rig.backends();
  const quick = await rig.service(backends);
  const profile = await newOnDemandProfile(quick.tenant, { spareKeys: 5 });
  for (let round = 0; round < WARM_UP_WAKINGS; round++) await (await callerFor(quick.tenant, profile)).timeInfo();

  const { tenant, sandbox } = await rig.service(backends.delayed[DELAY]);
  // Invoking the waking function is an AWS call too.
  const { wakingFunction } = sandbox.service;
  sandbox.service.wakingFunction = (event) => sleep(DELAY).then(() => wakingFunction(event));
  const [awake, ordinary] = [await callerFor(tenant, profile), await callerFor(tenant, await newProfile(tenant))];
  const [waking] = await medians(ROUNDS, [async () => (await callerFor(tenant, profile)).timeInfo()]);
  const [awakeInfo, info, awakeSigning, signing] = await medians(ROUNDS, [
    awake.timeInfo,
    ordinary.timeInfo,
    awake.timeSigning,
    ordinary.timeSigning,
  ]);
  const compared = (method: string, time: number, usual: number) => ({
    measure: `\`${method}\`, awake with a key on demand`,
    value: time / usual,
    atMost: 1.15,
    detail: `${whole(time)} ms against ${whole(usual)} ms with a lasting key`,
  });
  return [
    {
      measure: 'Waking a credential, with the built-in CA',
      value: waking / DELAY,
      atMost: 20,
      detail: `${whole(waking)} ms against ${DELAY} ms added to each AWS call`,
    },
    compared('credentials/info', awakeInfo, info),
    compared('signHash', awakeSigning, signing),
    await keyCost(await rig.service(await rig.backends())),
  ];
}

/** Follows one session on a moved clock, with maintenance at its usual pace, until its key is scheduled for deletion. */
async function keyCost({ tenant, sandbox: { service } }): Promise<Figure> {
  const caller = await callerFor(tenant, await newOnDemandProfile(tenant, { validity: HOUR }));
  const started = Date.now();
  const session = await recordCalls(service, () => caller.timeInfo().then(caller.timeSigning));
  let kmsCalls = session.filter(({ client }) => client === 'kms').length;
  let seconds = 0;
  const realNow = Date.now;
  Date.now = () => realNow() + seconds * 1000;
  for (let isDeleted = false; !isDeleted; ) {
    if (seconds > 24 * HOUR) throw new Error('The key was not released');
    seconds += MAINTENANCE_SECONDS;
    const calls = await recordCalls(service, () => maintain(service, 'maintenance'));
    kmsCalls += calls.filter(({ client }) => client === 'kms').length;
    isDeleted = calls.some(({ name }) => name === 'ScheduleKeyDeletion');
  }
  const lifeSeconds = (Date.now() - started) / 1000;
  Date.now = realNow;

  const sessions = SESSIONS_A_YEAR / 12;
  // A part of an hour is billed as a whole one. The time that a key was spare is paid for with the spares.
  const hours = Math.ceil(lifeSeconds / HOUR);
  const spares = Math.ceil(((PEAK * sessions) / HOURS_A_MONTH / HOUR) * MAINTENANCE_SECONDS);
  const parts = {
    [`${hours} key hours a session`]: (sessions * hours * prices.keyMonth) / HOURS_A_MONTH,
    [`${spares} spares`]: spares * prices.keyMonth,
    [`${kmsCalls} KMS calls a session`]: sessions * kmsCalls * prices.kmsCall,
  };
  return {
    measure: 'A month of keys on demand for 100,000 signers with four sessions a year',
    value: Object.values(parts).reduce((sum, part) => sum + part),
    unit: '$',
    atMost: 200,
    detail: Object.entries(parts)
      .map(([name, dollars]) => `${name} $${dollars.toFixed(2)}`)
      .join(', '),
  };
}
