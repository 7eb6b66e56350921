import { CancelKeyDeletionCommand, CreateKeyCommand, DescribeKeyCommand, EnableKeyCommand } from '@aws-sdk/client-kms';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { maintain } from '../../../lib/directory/maintenance.ts';
import { ok, refusal } from '../../support/http.ts';
import { type Instance, startInstance } from '../injection/instance.ts';
import { answerWith, faults } from '../injection/proxy.ts';
import { expectRetryable, expectSweptClean, later, openEnrolments, openStore } from '../injection/store.ts';

const tenant = await openStore();
const { service } = tenant.sandbox;
const { userID } = await tenant.newUser();

let instance: Instance;
beforeEach(async () => {
  instance = await startInstance(tenant.sandbox);
});
afterEach(async () => {
  instance.close();
  await expectSweptClean(tenant);
});

const admin = (method: string, path: string, json?: object) =>
  instance.call(`/admin/credentials${path}`, { method, json, token: tenant.adminToken });
const enrol = (key: object = { keySpec: 'ECC_NIST_P256' }) =>
  admin('POST', '', { userID, authMode: 'explicit', ...key });
const stateOf = async (KeyId: string) =>
  (await service.kms.send(new DescribeKeyCommand({ KeyId }))).KeyMetadata.KeyState;
const lastKey = () => instance.proxy.calls.findLast(({ label }) => label === 'GetPublicKey').input.KeyId;
const strike = (byLabel: object) => {
  instance.proxy.choose = ({ label }) => byLabel[label];
};
const sweep = async (minutes: number) => {
  await later(minutes, () => maintain(instance.service, 'sweep'));
  return instance.logs.at(-1);
};

test('a key that is not yet usable is waited for', async () => {
  instance.proxy.inject('GetPublicKey', answerWith('NotFoundException'), { times: 4 });
  expect((await enrol()).status).toBe(201);
});

test("while a new key's tag is not in force, each retry takes over that key, and only one gets it", async () => {
  strike({ GetPublicKey: answerWith('AccessDeniedException') });
  expectRetryable(await enrol());
  await sweep(3);
  expectRetryable(await enrol());
  expect([instance.proxy.count('CreateKey'), instance.proxy.count('ScheduleKeyDeletion')]).toEqual([1, 0]);
  const waiting = lastKey();
  instance.proxy.heal();
  expect((await ok(enrol({ keySpec: 'ECC_NIST_P384' }))).keyArn).not.toBe(waiting);
  const made = await Promise.all([ok(enrol()), ok(enrol()), ok(enrol())]);
  expect(made.filter(({ keyArn }) => keyArn === waiting)).toHaveLength(1);
  await sweep(20);
  expect(await stateOf(waiting)).toBe('Enabled');
});

test('a waiting key that nobody takes over is deleted', async () => {
  strike({ GetPublicKey: answerWith('AccessDeniedException') });
  expectRetryable(await enrol());
  await sweep(20);
  expect(await stateOf(lastKey())).toBe('PendingDeletion');
});

test('CreateKey is never repeated after a lost reply, and its key is found by its tags', async () => {
  strike({ CreateKey: faults['lost reply'] });
  expectRetryable(await enrol());
  expect([instance.proxy.count('CreateKey'), instance.proxy.count('ScheduleKeyDeletion')]).toEqual([1, 1]);
});

test('a quota of keys that is used up is named, and leaves nothing to look for', async () => {
  strike({ CreateKey: answerWith('LimitExceededException') });
  expect(await refusal(enrol())).toEqual([409, 'invalid_request', "The account's quota of KMS keys is used up"]);
  expect(instance.proxy.count('ListKeys')).toBe(0);
  expect(await openEnrolments(service)).toEqual([]);
});

test('an adoption that is refused the public key says so, and can be tried again', async () => {
  const { KeyMetadata } = await service.kms.send(
    new CreateKeyCommand({ KeySpec: 'ECC_NIST_P256', KeyUsage: 'SIGN_VERIFY' }),
  );
  strike({ GetPublicKey: answerWith('AccessDeniedException') });
  expect(await refusal(enrol({ keyArn: KeyMetadata.Arn }))).toEqual([
    400,
    'invalid_request',
    expect.stringContaining('public key'),
  ]);
  instance.proxy.heal();
  await ok(enrol({ keyArn: KeyMetadata.Arn }));
});

test('a refused adoption leaves the key with the credential that has it', async () => {
  const { keyArn } = await ok(enrol());
  expect((await enrol({ keyArn })).status).toBe(409);
  await sweep(20);
  expect((await enrol({ keyArn })).status).toBe(409);
});

test('the sweep leaves a running enrolment alone, and waits for a key that may still appear', async () => {
  strike({ CreateKey: faults['late write'] });
  expectRetryable(await enrol());
  expect(await sweep(1)).toMatchObject({ UnfinishedEnrolments: 0 });
  expect(await sweep(3)).toMatchObject({ UnfinishedEnrolments: 1 });
  await instance.proxy.land();
  expect(await sweep(8)).toMatchObject({ UnfinishedEnrolments: 0 });
  expect(instance.proxy.count('ScheduleKeyDeletion')).toBe(1);
});

test('a key that cannot be deleted is counted, and does not hold up the others', async () => {
  strike({ GetPublicKey: faults[500], ScheduleKeyDeletion: faults[500] });
  const keys = [];
  while (keys.length < 3) keys.push(await enrol().then(lastKey));
  instance.proxy.choose = ({ input }) => input.KeyId === keys[1] && answerWith('AccessDeniedException');
  expect(await sweep(20)).toMatchObject({ UnfinishedEnrolments: 1 });
  expect(await Promise.all(keys.map(stateOf))).toEqual(['PendingDeletion', 'Enabled', 'PendingDeletion']);
});

test('the sweep spares a key that an admin rescued and adopted', async () => {
  strike({ GetPublicKey: faults[500] });
  expectRetryable(await enrol());
  instance.proxy.heal();
  const KeyId = lastKey();
  await service.kms.send(new CancelKeyDeletionCommand({ KeyId }));
  await service.kms.send(new EnableKeyCommand({ KeyId }));
  await ok(enrol({ keyArn: KeyId }));
  await sweep(20);
  expect(await stateOf(KeyId)).toBe('Enabled');
});

test('a deletion that KMS fails leaves a disabled credential to delete again', async () => {
  const { credentialID, keyArn } = await ok(enrol());
  strike({ ScheduleKeyDeletion: faults[500] });
  expectRetryable(await admin('DELETE', `/${credentialID}`));
  expect(await ok(admin('GET', `/${credentialID}`))).toMatchObject({ status: 'disabled' });
  instance.proxy.heal();
  await ok(admin('DELETE', `/${credentialID}`));
  expect(await stateOf(keyArn)).toBe('PendingDeletion');
});

test('neither a change nor a CSR is made without its audit record', async () => {
  const { credentialID } = await ok(enrol());
  strike({ 'PutItem audit': faults[500] });
  expectRetryable(await admin('PATCH', `/${credentialID}`, { multisign: 5 }));
  expectRetryable(await admin('POST', `/${credentialID}/csr`, { subject: 'CN=Test Signer' }));
  expect(await ok(admin('GET', `/${credentialID}`))).toMatchObject({ multisign: 1 });
  expect(instance.proxy.count('Sign')).toBe(0);
});

test('maintenance counts the certificates of enabled credentials that end within 30 days', async () => {
  const certified = async (days: number) => {
    const { credentialID } = await ok(enrol());
    await ok(admin('POST', `/${credentialID}/self-signed`, { subject: 'CN=Test Signer', days }));
    return credentialID;
  };
  const [, disabled] = [await certified(29), await certified(1), await certified(31)];
  expect(await sweep(0)).toMatchObject({ level: 'info', CertificatesNearExpiry: 2 });
  await ok(admin('PATCH', `/${disabled}`, { status: 'disabled' }));
  expect(await sweep(0)).toMatchObject({ CertificatesNearExpiry: 1 });
  expect(await sweep(40 * 24 * 60)).toMatchObject({ CertificatesNearExpiry: 2 });
});

test('maintenance sweeps although the count fails, and then fails itself', async () => {
  instance.proxy.choose = ({ input }) => input.IndexName === 'byExpiry' && faults[500];
  await expect(sweep(0)).rejects.toThrow('unavailable');
  expect(instance.logs.at(-1)).toMatchObject({ level: 'error', UnfinishedEnrolments: 0 });
});
