import { z } from 'zod';
import { KmsFault } from './fault.ts';
import { signingAlgorithmsOf } from './key-specs.ts';
import { arnOf, type KeyStore, type StoredKey } from './key-store.ts';

export type Operation = (store: KeyStore, body: unknown) => object | Promise<object>;

export const KeyId = z.string().min(1).max(2048);

/** A member that is not in `shape` is refused: ignoring one such as `DryRun` would change what the call means. */
export function operation<Shape extends z.ZodRawShape>(
  shape: Shape,
  run: (store: KeyStore, request: z.output<z.ZodObject<Shape, z.core.$strict>>) => object | Promise<object>,
): Operation {
  const schema = z.strictObject(shape);
  return (store, body) => {
    const request = schema.safeParse(body);
    if (request.success) return run(store, request.data);
    const problems = request.error.issues.map(({ path, message }) => `${path.join('.') || 'request'}: ${message}`);
    throw new KmsFault('ValidationException', `The embedded KMS refuses ${problems.join('; ')}`);
  };
}

export function changeableKey(store: KeyStore, keyId: string): StoredKey {
  const key = store.get(keyId);
  if (key.state === 'PendingDeletion') {
    throw new KmsFault('KMSInvalidStateException', `${arnOf(key)} is pending deletion.`);
  }
  return key;
}

export function enabledKey(store: KeyStore, keyId: string): StoredKey {
  const key = changeableKey(store, keyId);
  if (key.state === 'Disabled') throw new KmsFault('DisabledException', `${arnOf(key)} is disabled.`);
  return key;
}

/** The members that DescribeKey and GetPublicKey have in common. */
export function capabilitiesOf({ spec, usage }: StoredKey): object {
  const algorithms = {
    SIGN_VERIFY: { SigningAlgorithms: signingAlgorithmsOf(spec) },
    GENERATE_VERIFY_MAC: { MacAlgorithms: ['HMAC_SHA_256'] },
    ENCRYPT_DECRYPT: {
      EncryptionAlgorithms: spec === 'SYMMETRIC_DEFAULT' ? [spec] : ['RSAES_OAEP_SHA_1', 'RSAES_OAEP_SHA_256'],
    },
  };
  return { KeySpec: spec, CustomerMasterKeySpec: spec, KeyUsage: usage, ...algorithms[usage] };
}
