import { createHash } from 'node:crypto';
import { type KeyUsageType, MacAlgorithmSpec, SigningAlgorithmSpec } from '@aws-sdk/client-kms';
import { z } from 'zod';
import { KmsFault } from './fault.ts';
import { macOf, publicKeyOf, signDigest } from './key-material.ts';
import { signingAlgorithms, signingAlgorithmsOf, specs } from './key-specs.ts';
import { arnOf, type KeyStore, type StoredKey } from './key-store.ts';
import { capabilitiesOf, enabledKey, KeyId, type Operation, operation } from './operation.ts';

const Message = z
  .base64()
  .transform((text) => Buffer.from(text, 'base64'))
  .refine(({ length }) => length >= 1 && length <= 4096, 'must be 1 to 4096 bytes long');

function keyFor(usage: KeyUsageType, store: KeyStore, keyId: string): StoredKey {
  const key = enabledKey(store, keyId);
  if (key.usage !== usage) {
    throw new KmsFault('InvalidKeyUsageException', `${arnOf(key)} key usage is ${key.usage}, not ${usage}.`);
  }
  return key;
}

function incompatible(algorithm: string, { spec }: StoredKey): KmsFault {
  return new KmsFault('InvalidKeyUsageException', `Algorithm ${algorithm} is incompatible with key spec ${spec}.`);
}

export const cryptoOperations: Record<string, Operation> = {
  GetPublicKey: operation({ KeyId }, (store, request) => {
    const key = enabledKey(store, request.KeyId);
    if (specs[key.spec].family === 'secret') {
      throw new KmsFault('UnsupportedOperationException', `${arnOf(key)} has no public key.`);
    }
    return { KeyId: arnOf(key), PublicKey: publicKeyOf(key).toString('base64'), ...capabilitiesOf(key) };
  }),

  Sign: operation(
    {
      KeyId,
      Message,
      MessageType: z.enum(['RAW', 'DIGEST']).default('RAW'),
      SigningAlgorithm: z.enum(SigningAlgorithmSpec),
    },
    (store, { KeyId: keyId, Message: message, MessageType, SigningAlgorithm }) => {
      const key = keyFor('SIGN_VERIFY', store, keyId);
      const algorithm = signingAlgorithms.get(SigningAlgorithm);
      if (!algorithm || !signingAlgorithmsOf(key.spec).includes(SigningAlgorithm)) {
        throw incompatible(SigningAlgorithm, key);
      }
      const digest = MessageType === 'DIGEST' ? message : createHash(algorithm.hash.name).update(message).digest();
      if (digest.length !== algorithm.hash.bytes) {
        throw new KmsFault('ValidationException', `Digest is invalid length for algorithm ${SigningAlgorithm}.`);
      }
      return { KeyId: arnOf(key), SigningAlgorithm, Signature: signDigest(key, algorithm, digest).toString('base64') };
    },
  ),

  GenerateMac: operation(
    { KeyId, Message, MacAlgorithm: z.enum(MacAlgorithmSpec) },
    (store, { KeyId: keyId, Message: message, MacAlgorithm }) => {
      const key = keyFor('GENERATE_VERIFY_MAC', store, keyId);
      if (MacAlgorithm !== 'HMAC_SHA_256') throw incompatible(MacAlgorithm, key);
      return { KeyId: arnOf(key), MacAlgorithm, Mac: macOf(key, message).toString('base64') };
    },
  ),
};
