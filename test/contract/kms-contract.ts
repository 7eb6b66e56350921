import { constants, createHash, createPublicKey, randomBytes, randomUUID, verify } from 'node:crypto';
import { paginateListKeys } from '@aws-sdk/client-kms';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  allHashes,
  defaultAlgorithm,
  fitDigest,
  keySpecNames,
  keySpecs,
  kmsAlgorithm,
} from '../../lib/basics/algorithms/algorithms.ts';

const message = Buffer.from('A contract to sign');
const digestOf = (hash) => createHash(hash).update(message).digest();

export async function createKey(kms, KeySpec, KeyUsage = 'SIGN_VERIFY', more = {}) {
  return (await kms.createKey({ KeySpec, KeyUsage, ...more })).KeyMetadata;
}

export function signSha256(kms, KeyId, more = {}) {
  const Message = digestOf('sha256');
  return kms.sign({ KeyId, Message, MessageType: 'DIGEST', SigningAlgorithm: 'ECDSA_SHA_256', ...more });
}

export async function publicKeyOf(kms, KeyId) {
  const { PublicKey } = await kms.getPublicKey({ KeyId });
  return createPublicKey({ key: Buffer.from(PublicKey), format: 'der', type: 'spki' });
}

export function verifiesSha256(publicKey, { Signature }) {
  return verify('sha256', message, publicKey, Signature);
}

export function expectFault(call, name) {
  return expect(call).rejects.toMatchObject({ name, $metadata: { httpStatusCode: 400 } });
}

/** What the service relies on KMS for. `connect` gives the SDK's `KMS` client, and is called once the suite starts. */
export function describeKmsContract(title, connect) {
  describe(`${title} keeps the KMS contract`, () => {
    let kms;
    let keys;
    const describeKey = async (KeyId) => (await kms.describeKey({ KeyId })).KeyMetadata;

    beforeAll(async () => {
      kms = await connect();
      const created = await Promise.all([
        ...keySpecNames.map((spec) => createKey(kms, spec)),
        createKey(kms, 'ECC_SECG_P256K1'),
        createKey(kms, 'HMAC_256', 'GENERATE_VERIFY_MAC'),
      ]);
      keys = Object.fromEntries(created.map((key) => [key.KeySpec, key]));
      return () => kms.destroy();
    });

    describe.each(keySpecNames)('%s', (spec) => {
      const { family, bits, ownHash } = keySpecs[spec];
      const schemes = family === 'rsa' ? ['pkcs1', 'pss'] : ['ecdsa'];
      const algorithms = schemes.flatMap((scheme) => allHashes.map((hash) => ({ scheme, hash })));

      test('is described with exactly the algorithms that the service uses', async () => {
        const expected = new Set(algorithms.map((algorithm) => kmsAlgorithm(spec, algorithm)));
        const { Arn } = keys[spec];
        for (const answer of [await describeKey(Arn), await kms.getPublicKey({ KeyId: Arn })]) {
          expect(answer).toMatchObject({ KeySpec: spec, KeyUsage: 'SIGN_VERIFY' });
          expect(new Set(answer.SigningAlgorithms)).toEqual(expected);
        }
        const { n, crv } = (await publicKeyOf(kms, Arn)).export({ format: 'jwk' });
        expect(n ? Buffer.from(n, 'base64url').length * 8 : Number(crv.slice(2))).toBe(bits);
      });

      test.each(algorithms)('signs a $hash.name digest with $scheme', async ({ scheme, hash }) => {
        const { Arn } = keys[spec];
        const SigningAlgorithm = kmsAlgorithm(spec, { scheme, hash });
        const Message = fitDigest(spec, digestOf(hash.name));
        const answer = await kms.sign({ KeyId: Arn, Message, MessageType: 'DIGEST', SigningAlgorithm });

        const padding = scheme === 'pss' ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: hash.bytes } : {};
        const key = { key: await publicKeyOf(kms, Arn), dsaEncoding: 'der', ...padding };
        expect(answer).toMatchObject({ KeyId: Arn, SigningAlgorithm });
        expect(verify(hash.name, message, key, answer.Signature)).toBe(true);
        expect(verify(hash.name, Buffer.from('Another contract'), key, answer.Signature)).toBe(false);
      });

      test.each([-1, 1])('refuses a digest whose length is off by %i', async (offset) => {
        const SigningAlgorithm = kmsAlgorithm(spec, defaultAlgorithm(spec));
        const Message = randomBytes(ownHash.bytes + offset);
        await expectFault(signSha256(kms, keys[spec].Arn, { Message, SigningAlgorithm }), 'ValidationException');
      });
    });

    test('hashes the message again when MessageType is left out', async () => {
      const { Arn } = keys.ECC_NIST_P256;
      const answer = await signSha256(kms, Arn, { MessageType: undefined });
      const publicKey = await publicKeyOf(kms, Arn);
      expect(verifiesSha256(publicKey, answer)).toBe(false);
      expect(verify('sha256', digestOf('sha256'), publicKey, answer.Signature)).toBe(true);
    });

    test('signs on secp256k1, a curve that the service does not offer', async () => {
      const publicKey = await publicKeyOf(kms, keys.ECC_SECG_P256K1.Arn);
      expect(publicKey.asymmetricKeyDetails.namedCurve).toBe('secp256k1');
      expect(verifiesSha256(publicKey, await signSha256(kms, keys.ECC_SECG_P256K1.Arn))).toBe(true);
    });

    test('finds a key by id or by ARN, and no other', async () => {
      const { KeyId, Arn } = keys.ECC_NIST_P256;
      expect(Arn).toMatch(new RegExp(`^arn:aws:kms:[a-z0-9-]+:\\d{12}:key/${KeyId}$`));
      expect(await describeKey(KeyId)).toEqual(await describeKey(Arn));
      expect((await signSha256(kms, KeyId)).KeyId).toBe(Arn);
      await expectFault(describeKey(randomUUID()), 'NotFoundException');
      await expectFault(signSha256(kms, Arn.replace(KeyId, randomUUID())), 'NotFoundException');
    });

    test('makes a MAC that depends on the key and the message alone', async () => {
      const other = await createKey(kms, 'HMAC_256', 'GENERATE_VERIFY_MAC');
      const mac = async ({ Arn }, Message) =>
        (await kms.generateMac({ KeyId: Arn, Message, MacAlgorithm: 'HMAC_SHA_256' })).Mac;
      const first = await mac(keys.HMAC_256, message);
      expect(first).toHaveLength(32);
      expect(await mac(keys.HMAC_256, message)).toEqual(first);
      expect(await mac(keys.HMAC_256, Buffer.from('other'))).not.toEqual(first);
      expect(await mac(other, message)).not.toEqual(first);
    });

    test('refuses a key that was made for another use', async () => {
      const encrypting = await createKey(kms, 'RSA_2048', 'ENCRYPT_DECRYPT');
      const SigningAlgorithm = 'RSASSA_PKCS1_V1_5_SHA_256';
      const mac = (KeyId, MacAlgorithm) => kms.generateMac({ KeyId, Message: message, MacAlgorithm });
      expect(encrypting.SigningAlgorithms).toBeUndefined();
      await expectFault(signSha256(kms, encrypting.Arn, { SigningAlgorithm }), 'InvalidKeyUsageException');
      await expectFault(signSha256(kms, keys.HMAC_256.Arn), 'InvalidKeyUsageException');
      await expectFault(mac(keys.RSA_2048.Arn, 'HMAC_SHA_256'), 'InvalidKeyUsageException');
      await expectFault(mac(keys.HMAC_256.Arn, 'HMAC_SHA_512'), 'InvalidKeyUsageException');
    });

    test('makes a symmetric key by default, and wants a usage for any other', async () => {
      expect((await kms.createKey({})).KeyMetadata).toMatchObject({
        KeySpec: 'SYMMETRIC_DEFAULT',
        KeyUsage: 'ENCRYPT_DECRYPT',
      });
      await expectFault(kms.createKey({ KeySpec: 'HMAC_256' }), 'ValidationException');
    });

    test('keeps a description and tags', async () => {
      const tag = (TagKey, TagValue) => ({ TagKey, TagValue });
      const more = { Description: 'Test Signer', Tags: [tag('kept', '1'), tag('changed', '2')] };
      const { Arn: KeyId } = await createKey(kms, 'ECC_NIST_P256', 'SIGN_VERIFY', more);
      await kms.tagResource({ KeyId, Tags: [tag('changed', '3'), tag('added', '4')] });

      const { Tags } = await kms.listResourceTags({ KeyId });
      expect(new Set(Tags)).toEqual(new Set([tag('kept', '1'), tag('changed', '3'), tag('added', '4')]));
      expect((await describeKey(KeyId)).Description).toBe('Test Signer');
      await expectFault(kms.tagResource({ KeyId, Tags: [tag('aws:owner', '5')] }), 'TagException');
    });

    test('lists each key once, in pages', async () => {
      const listed = [];
      for await (const { Keys } of paginateListKeys({ client: kms, pageSize: 3 }, {})) {
        expect(Keys.length).toBeLessThanOrEqual(3);
        listed.push(...Keys.map((key) => key.KeyArn));
      }
      expect(listed).toEqual(expect.arrayContaining(Object.values(keys).map((key) => key.Arn)));
      expect(new Set(listed).size).toBe(listed.length);
    });

    test('does not sign while a key is disabled', async () => {
      const { Arn: KeyId } = await createKey(kms, 'ECC_NIST_P256');
      await kms.disableKey({ KeyId });
      expect(await describeKey(KeyId)).toMatchObject({ Enabled: false, KeyState: 'Disabled' });
      await expectFault(signSha256(kms, KeyId), 'DisabledException');

      await kms.enableKey({ KeyId });
      expect(verifiesSha256(await publicKeyOf(kms, KeyId), await signSha256(kms, KeyId))).toBe(true);
    });

    test('does not sign while deletion is pending, and leaves the key disabled when that is cancelled', async () => {
      const { Arn: KeyId } = await createKey(kms, 'ECC_NIST_P256');
      await expectFault(kms.scheduleKeyDeletion({ KeyId, PendingWindowInDays: 6 }), 'ValidationException');
      const { DeletionDate } = await kms.scheduleKeyDeletion({ KeyId, PendingWindowInDays: 7 });
      expect(Math.round((DeletionDate - Date.now()) / 86_400_000)).toBe(7);
      expect(await describeKey(KeyId)).toMatchObject({ Enabled: false, KeyState: 'PendingDeletion' });
      await expectFault(signSha256(kms, KeyId), 'KMSInvalidStateException');
      await expectFault(kms.enableKey({ KeyId }), 'KMSInvalidStateException');

      await kms.cancelKeyDeletion({ KeyId });
      expect((await describeKey(KeyId)).KeyState).toBe('Disabled');
    });
  });
}
