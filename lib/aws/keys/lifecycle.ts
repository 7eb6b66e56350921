import {
  CreateKeyCommand,
  DescribeKeyCommand,
  GetPublicKeyCommand,
  ListKeysCommand,
  ListResourceTagsCommand,
  ScheduleKeyDeletionCommand,
} from '@aws-sdk/client-kms';
import { type KeySpecName, keySpecNames } from '../../basics/algorithms/algorithms.ts';
import { errorName, invalidParameter, isRefusal, Refusal, unavailable } from '../../basics/errors.ts';
import { matchesPattern } from '../../basics/patterns.ts';
import type { Context } from '../runtime/context.ts';
import { callKms, isPendingDeletion } from '../runtime/kms-call.ts';
import { CREDENTIAL_TAG, DEPLOYMENT_TAG, ON_DEMAND_DELETION_DAYS, ON_DEMAND_TAG } from './tags.ts';

const CREATE_KEY_MILLISECONDS = 15_000;
const KEY_ARN = /^arn:[\w-]+:kms:[\w-]+:\d{12}:key\/[\w-]+$/;

/** `id` is that of the credential, or of the spare key. By it the key is found if KMS's answer is lost. */
export async function createKey(
  context: Context,
  keySpec: KeySpecName,
  id: string,
  { onDemand = false } = {},
): Promise<string> {
  const { deploymentId } = context.settings;
  const command = new CreateKeyCommand({
    KeySpec: keySpec,
    KeyUsage: 'SIGN_VERIFY',
    Description: `kms-csc ${onDemand ? 'key on demand' : 'credential'} ${id}`,
    Tags: [
      { TagKey: DEPLOYMENT_TAG, TagValue: deploymentId },
      { TagKey: onDemand ? ON_DEMAND_TAG : CREDENTIAL_TAG, TagValue: id },
    ],
  });
  const { KeyMetadata } = await callKms(
    context,
    (options) => context.kms.send(command, { ...options, requestTimeout: CREATE_KEY_MILLISECONDS }),
    { repeatable: false },
  ).catch((error) => {
    if (errorName(error) !== 'LimitExceededException') throw asUnavailable(error);
    throw new Refusal('conflict', "The account's quota of KMS keys is used up", { cause: error });
  });
  if (!KeyMetadata?.Arn) throw unavailable('KMS');
  return KeyMetadata.Arn;
}

export async function publicKeyOf(context: Context, keyArn: string, keyIsNew: boolean): Promise<Uint8Array> {
  const command = new GetPublicKeyCommand({ KeyId: keyArn });
  const { PublicKey } = await callKms(context, (options) => context.kms.send(command, options), { keyIsNew }).catch(
    (error) => {
      if (keyIsNew || isRefusal(error)) throw asUnavailable(error);
      throw invalidParameter('keyArn', `this deployment cannot read the public key (${errorName(error)})`);
    },
  );
  if (!PublicKey?.length) throw unavailable('KMS');
  return PublicKey;
}

/** Asks once. It is undefined for a key that KMS does not let us use, be it not yet or no more. */
export async function publicKeyIfUsable(context: Context, keyArn: string): Promise<Uint8Array | undefined> {
  const command = new GetPublicKeyCommand({ KeyId: keyArn });
  try {
    return (await callKms(context, (options) => context.kms.send(command, options))).PublicKey;
  } catch (error) {
    if (isRefusal(error)) throw error;
    return undefined;
  }
}

export async function checkAdoptable(context: Context, keyArn: string): Promise<KeySpecName> {
  const refuse = (cause: string) => invalidParameter('keyArn', cause);
  if (!KEY_ARN.test(keyArn)) throw refuse('send the full ARN of a key, not an id or an alias');
  const { builtInCa, auditArchive } = context.settings;
  if (keyArn === builtInCa?.keyArn || keyArn === builtInCa?.unitKeyArn) throw refuse('it belongs to the built-in CA');
  if (keyArn === auditArchive?.keyArn) throw refuse('it belongs to the audit archive');
  if (!context.settings.adoptableKeys.some((pattern) => matchesPattern(pattern, keyArn))) {
    throw refuse('this deployment may not adopt that key. Add it to adoptableKeys and deploy again');
  }
  const command = new DescribeKeyCommand({ KeyId: keyArn });
  const { KeyMetadata: key } = await callKms(context, (options) => context.kms.send(command, options)).catch(
    (error) => {
      if (isRefusal(error)) throw error;
      throw refuse(`the key does not exist, or its policy shuts this deployment out (${errorName(error)})`);
    },
  );
  // Some emulators resolve any ARN by its last part, which would let one key go under two names.
  if (key?.Arn !== keyArn) throw refuse('the key does not exist');
  if (key.KeyUsage !== 'SIGN_VERIFY') throw refuse(`the key's usage is ${key.KeyUsage}, not SIGN_VERIFY`);
  const keySpec = keySpecNames.find((name) => name === key.KeySpec);
  if (!keySpec) throw refuse(`the key spec ${key.KeySpec} is not one of ${keySpecNames.join(', ')}`);
  if (key.KeyState !== 'Enabled') throw refuse(`the key's state is ${key.KeyState}, not Enabled`);
  return keySpec;
}

/** Safe to repeat: a key that is already on its way out, or gone, counts as done. */
export async function scheduleKeyDeletion(
  context: Context,
  keyArn: string,
  { keyIsNew = false, onDemand = false } = {},
): Promise<void> {
  const command = new ScheduleKeyDeletionCommand({
    KeyId: keyArn,
    PendingWindowInDays: onDemand ? ON_DEMAND_DELETION_DAYS : context.settings.keyDeletionDays,
  });
  try {
    await callKms(context, (options) => context.kms.send(command, options), { keyIsNew });
  } catch (error) {
    if (!isPendingDeletion(error) && errorName(error) !== 'NotFoundException') throw asUnavailable(error);
  }
}

export async function* keyArnPages(context: Context): AsyncGenerator<string[]> {
  let marker: string | undefined;
  do {
    const command = new ListKeysCommand({ Limit: 1000, Marker: marker });
    const { Keys = [], NextMarker } = await callKms(context, (options) => context.kms.send(command, options));
    yield Keys.flatMap(({ KeyArn }) => KeyArn ?? []);
    marker = NextMarker;
  } while (marker);
}

/** The id that this deployment made a key under. Undefined for anybody else's key. */
export async function idTaggedOn(context: Context, keyArn: string): Promise<string | undefined> {
  const command = new ListResourceTagsCommand({ KeyId: keyArn });
  try {
    const { Tags = [] } = await callKms(context, (options) => context.kms.send(command, options));
    const tags = new Map(Tags.map(({ TagKey, TagValue }) => [TagKey, TagValue]));
    return tags.get(DEPLOYMENT_TAG) === context.settings.deploymentId
      ? (tags.get(CREDENTIAL_TAG) ?? tags.get(ON_DEMAND_TAG))
      : undefined;
  } catch (error) {
    if (isRefusal(error)) throw error;
    return undefined;
  }
}

function asUnavailable(error: unknown): Refusal {
  return isRefusal(error) ? error : unavailable(`KMS (${errorName(error)})`, error);
}
