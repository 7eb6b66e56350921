import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KMS } from '@aws-sdk/client-kms';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { startEmbeddedKms } from '../../infra/local/emulators/kms/server.ts';
import {
  createKey,
  describeKmsContract,
  expectFault,
  publicKeyOf,
  signSha256,
  verifiesSha256,
} from './kms-contract.ts';

const root = mkdtempSync(join(tmpdir(), 'embedded-kms-'));
const servers = [];
let shared;

async function start(directory = mkdtempSync(join(root, 'keys-'))) {
  const server = await startEmbeddedKms({ directory });
  servers.push(server);
  return { ...server, directory, kms: new KMS({ endpoint: server.endpoint, maxAttempts: 1 }) };
}

beforeAll(async () => {
  shared = await start();
});

afterAll(async () => {
  await Promise.all(servers.map((server) => server.close()));
  rmSync(root, { recursive: true });
});

describeKmsContract('The embedded KMS', () => new KMS({ endpoint: shared.endpoint }));

describe('strictness beyond the shared contract', () => {
  test.each([
    ['ECC_NIST_P256', 'ECDSA_SHA_512', 64],
    ['ECC_NIST_P384', 'ECDSA_SHA_256', 32],
    ['ECC_NIST_P521', 'ECDSA_SHA_384', 48],
    ['ECC_NIST_P256', 'RSASSA_PSS_SHA_256', 32],
    ['ECC_NIST_P256', 'SM2DSA', 32],
    ['RSA_2048', 'ECDSA_SHA_256', 32],
  ])('%s refuses %s', async (spec, SigningAlgorithm, bytes) => {
    const { Arn } = await createKey(shared.kms, spec);
    const call = signSha256(shared.kms, Arn, { SigningAlgorithm, Message: randomBytes(bytes) });
    await expectFault(call, 'InvalidKeyUsageException');
  });

  test('refuses a digest of another hash in the words of KMS', async () => {
    const { Arn } = await createKey(shared.kms, 'ECC_NIST_P256');
    const call = signSha256(shared.kms, Arn, { Message: randomBytes(48) });
    await expect(call).rejects.toThrow('Digest is invalid length for algorithm ECDSA_SHA_256.');
  });

  test('takes a message of 1 to 4096 bytes', async () => {
    const { Arn } = await createKey(shared.kms, 'ECC_NIST_P256');
    const sign = (bytes) => signSha256(shared.kms, Arn, { MessageType: 'RAW', Message: Buffer.alloc(bytes) });
    await expect(sign(4096)).resolves.toHaveProperty('Signature');
    for (const bytes of [0, 4097, 200_000]) await expectFault(sign(bytes), 'ValidationException');
  });

  test('does not find a key under another account or region', async () => {
    const { Arn } = await createKey(shared.kms, 'ECC_NIST_P256');
    for (const KeyId of [Arn.replace('us-east-1', 'eu-west-1'), Arn.replace(':000000000000:', ':111111111111:')]) {
      await expectFault(shared.kms.describeKey({ KeyId }), 'NotFoundException');
    }
  });

  test('has no public key for a secret key or a disabled one', async () => {
    const { kms } = shared;
    const secret = await createKey(kms, 'HMAC_256', 'GENERATE_VERIFY_MAC');
    await expectFault(kms.getPublicKey({ KeyId: secret.Arn }), 'UnsupportedOperationException');
    const { Arn: KeyId } = await createKey(kms, 'ECC_NIST_P256');
    await kms.disableKey({ KeyId });
    await expectFault(kms.getPublicKey({ KeyId }), 'DisabledException');
  });

  test('schedules a deletion once, and cancels only a scheduled one', async () => {
    const { kms } = shared;
    const { Arn: KeyId } = await createKey(kms, 'ECC_NIST_P256');
    await expectFault(kms.cancelKeyDeletion({ KeyId }), 'KMSInvalidStateException');
    expect(await kms.scheduleKeyDeletion({ KeyId })).toMatchObject({ KeyId, PendingWindowInDays: 30 });
    await expectFault(kms.scheduleKeyDeletion({ KeyId }), 'KMSInvalidStateException');
  });

  test('gives fresh ECDSA signatures, all valid, whatever the length of their DER', async () => {
    const { Arn } = await createKey(shared.kms, 'ECC_NIST_P256');
    const publicKey = await publicKeyOf(shared.kms, Arn);
    const answers = await Promise.all(Array.from({ length: 50 }, () => signSha256(shared.kms, Arn)));
    expect(answers.every((answer) => verifiesSha256(publicKey, answer))).toBe(true);
    expect(new Set(answers.map(({ Signature }) => Signature.join())).size).toBe(50);
    expect(new Set(answers.map(({ Signature }) => Signature.length)).size).toBeGreaterThan(1);
  });

  test('names what it does not understand', async () => {
    const { kms, endpoint } = shared;
    await expect(kms.listAliases({})).rejects.toThrow(/does not serve TrentService\.ListAliases/);
    await expect(signSha256(kms, 'any', { DryRun: true })).rejects.toThrow(/DryRun/);
    await expect(createKey(kms, 'SM2')).rejects.toThrow(/KeySpec/);
    await expectFault(kms.listKeys({ Marker: 'made up' }), 'InvalidMarkerException');

    const headers = { 'x-amz-target': 'TrentService.Sign' };
    const response = await fetch(endpoint, { method: 'POST', headers, body: '{' });
    expect([response.status, (await response.json()).__type]).toEqual([400, 'SerializationException']);
  });
});

describe('key files', () => {
  test('keep keys, tags and states across a restart, for their owner alone', async () => {
    const first = await start();
    const Tags = [{ TagKey: 'owner', TagValue: 'Test Signer' }];
    const signing = await createKey(first.kms, 'ECC_NIST_P256', 'SIGN_VERIFY', { Tags });
    const hmac = await createKey(first.kms, 'HMAC_256', 'GENERATE_VERIFY_MAC');
    const disabled = await createKey(first.kms, 'ECC_NIST_P256');
    await first.kms.disableKey({ KeyId: disabled.Arn });
    const publicKey = await publicKeyOf(first.kms, signing.Arn);
    const macRequest = { KeyId: hmac.Arn, Message: Buffer.from('secret'), MacAlgorithm: 'HMAC_SHA_256' };
    const { Mac } = await first.kms.generateMac(macRequest);
    await first.close();

    const { kms, directory } = await start(first.directory);
    expect(verifiesSha256(publicKey, await signSha256(kms, signing.Arn))).toBe(true);
    expect(await kms.generateMac(macRequest)).toMatchObject({ Mac });
    expect(await kms.listResourceTags({ KeyId: signing.Arn })).toMatchObject({ Tags });
    await expectFault(signSha256(kms, disabled.Arn), 'DisabledException');
    const modes = readdirSync(directory).map((name) => statSync(join(directory, name)).mode & 0o777);
    expect(modes).toEqual([0o600, 0o600, 0o600]);
  });

  test('are removed once the deletion date has passed', async () => {
    const { kms, directory, close } = await start();
    const { Arn: KeyId } = await createKey(kms, 'ECC_NIST_P256');
    const { DeletionDate } = await kms.scheduleKeyDeletion({ KeyId });
    vi.setSystemTime(DeletionDate.getTime() + 1000);
    onTestFinished(() => vi.useRealTimers());

    await expectFault(kms.cancelKeyDeletion({ KeyId }), 'NotFoundException');
    await close();
    await start(directory);
    expect(readdirSync(directory)).toEqual([]);
  });

  test('stop the start, by name, when one is damaged', async () => {
    const { kms, directory, close } = await start();
    const path = join(directory, `${(await createKey(kms, 'ECC_NIST_P256')).KeyId}.json`);
    await close();
    writeFileSync(path, '{');
    await expect(start(directory)).rejects.toThrow(path);
  });
});
