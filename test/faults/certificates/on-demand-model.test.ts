import { expect, onTestFinished, test } from 'vitest';
import { maintain } from '../../../lib/directory/maintenance.ts';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocument, OID, verifies } from '../../support/documents.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { certificateIn, newIdleSigner, newOnDemandProfile } from '../../support/on-demand.ts';
import { startInstance } from '../injection/instance.ts';
import { answerWith, faults } from '../injection/proxy.ts';
import { expectOneCredentialAKey, expectOnlySpares } from './on-demand-rules.ts';

const SEED = Number(process.env.SEED ?? 1);
const [ROUNDS, CALLERS, SIGNERS, SPARES] = [16, 6, 3, 4];
/** Shorter than a SAD's life, so that approvals outlast their keys. */
const VALIDITY = 100;
/** From the signing function's check to its call of KMS. */
const IN_FLIGHT_MILLISECONDS = 2000;

const tenant = useSandbox();
const maintenance = useMaintenance(tenant);

function seeded(seed: number) {
  let state = seed;
  return (below: number) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

test(`parallel callers, maintenance and crashes share no key, revive none and forget none (SEED=${SEED})`, async () => {
  const random = seeded(SEED);
  const pick = (list) => list[random(list.length)];
  const profile = await newOnDemandProfile(tenant, { validity: VALIDITY, spareKeys: SPARES });
  const signers = await Promise.all(Array.from({ length: SIGNERS }, () => newIdleSigner(tenant, profile)));
  const client = await tenant.newClient({ users: ['*'], accessTokenValidity: 86_400 });
  const token = await tenant.token(client, 'service');
  const instances = await Promise.all(Array.from({ length: CALLERS }, () => startInstance(tenant.sandbox)));
  onTestFinished(() => instances.forEach((each) => void each.close()));

  const approvals = [];
  const owners = new Map<string, string>();
  const signedAt = [];
  let signatures = 0;
  const csc = (instance, method: string, json: object) => instance.call(`/csc/v2/${method}`, { token, json });
  const admin = (instance, method: string, path: string, json?: object) =>
    instance.call(`/admin${path}`, { method, json, token: tenant.adminToken });

  async function approve(instance, { credentialID }) {
    const info = await csc(instance, 'credentials/info', { credentialID });
    if (!info.body.cert?.certificates) return undefined;
    const certificate = certificateIn(info.body);
    const key = certificate.publicKey.export({ type: 'spki', format: 'pem' });
    expect(owners.get(key) ?? credentialID).toBe(credentialID);
    owners.set(key, credentialID);
    const document = newDocument();
    const request = { credentialID, hashes: hashesOf([document]) };
    const { SAD } = (await csc(instance, 'credentials/authorize', { ...request, numSignatures: 1 })).body;
    return SAD && { certificate, document, request: { ...request, SAD, signAlgo: OID.sha256WithEcdsa } };
  }
  async function sign(instance, approval) {
    const answer = approval && (await csc(instance, 'signatures/signHash', approval.request));
    if (answer?.status !== 200) return;
    expect(verifies(approval.certificate, approval.document, answer.body.signatures[0])).toBe(true);
    signatures++;
  }
  const signAtOnce = async (instance, signer) => sign(instance, await approve(instance, signer));
  const moves = [
    ...Array(6).fill(signAtOnce),
    ...Array(3).fill(async (instance, signer) => approvals.push(await approve(instance, signer))),
    ...Array(3).fill((instance) => sign(instance, approvals.shift())),
    ...Array(3).fill(({ service }) => maintain(service, 'maintenance').catch(() => {})),
    (instance, { path }) => admin(instance, 'POST', `${path}/renew`),
    async (instance, { path }) => {
      await admin(instance, 'PATCH', path, { status: 'disabled' });
      await tenant.admin('PATCH', path, { status: 'enabled' });
    },
    async (instance, signer) => {
      await admin(instance, ...(signer.isRevoked ? ['POST', `${signer.path}/revoke`] : ['DELETE', signer.path]));
      const place = signers.indexOf(signer);
      if (place >= 0) signers[place] = { ...(await newIdleSigner(tenant, profile)), isRevoked: !signer.isRevoked };
    },
  ];

  const dead = (it) => answerWith(it.call.service === 'kms' ? 'ValidationException' : 'ResourceNotFoundException')(it);
  const lastWords = (it) => it.forward().then(() => (it.call.operation === 'CreateKey' ? faults[500](it) : dead(it)));
  for (let round = 0; round < ROUNDS; round++) {
    const plans = instances.map((instance) => {
      const { proxy } = instance;
      const [crashAt, last] = [
        random(5) === 0 ? proxy.calls.length + 1 + random(22) : Infinity,
        pick([dead, lastWords]),
      ];
      proxy.choose = ({ operation, input }) => {
        if (operation === 'Sign') signedAt.push({ KeyId: input.KeyId, time: Date.now() });
        return proxy.calls.length === crashAt ? last : proxy.calls.length > crashAt && dead;
      };
      return [pick(moves), instance, pick(signers)];
    });
    await Promise.all(plans.map(([move, ...rest]) => move(...rest)));
    await maintenance.advance(pick([35, 35, 55, 70, 130]));
  }

  await expectOnlySpares(tenant, maintenance, SPARES);
  const trail = await tenant.audit();
  expect(expectOneCredentialAKey(trail)).toBeGreaterThan(2 * SIGNERS);
  expect(signatures).toBeGreaterThan(ROUNDS / 2);

  // What reached KMS, whatever became of the request. A key's life ends with its last certificate.
  const ends = new Map<string, number>();
  const keys = new Map<string, string>();
  for (const { event, credentialID, target, time } of trail) {
    if (event === 'key.attached') keys.set(credentialID, target);
    if (/^credential\.(certificate|renewed)$/.test(event))
      ends.set(keys.get(credentialID), Date.parse(time) + (VALIDITY + 1) * 1000);
  }
  const late = signedAt.filter(({ KeyId, time }) => ends.has(KeyId) && time > ends.get(KeyId) + IN_FLIGHT_MILLISECONDS);
  expect([signedAt.filter(({ KeyId }) => ends.has(KeyId)).length >= signatures, late]).toEqual([true, []]);
}, 400_000);
