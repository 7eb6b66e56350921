import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { KmsFault } from './fault.ts';
import { generateMaterial, specNames, specs } from './key-specs.ts';
import { ACCOUNT_ID, arnOf, keyUsage, type StoredKey } from './key-store.ts';
import { capabilitiesOf, changeableKey, KeyId, type Operation, operation } from './operation.ts';

const MAX_TAGS = 50;
const SECONDS_PER_DAY = 86_400;

const Tags = z.array(z.strictObject({ TagKey: z.string().min(1).max(128), TagValue: z.string().max(256) }));
type Tags = z.infer<typeof Tags>;

function mergeTags(existing: Tags, added: Tags): Tags {
  const addedKeys = new Set(added.map((tag) => tag.TagKey));
  if (addedKeys.size < added.length) throw new KmsFault('TagException', 'Duplicate tag keys');
  if (added.some((tag) => /^aws:/i.test(tag.TagKey))) {
    throw new KmsFault('TagException', 'Tags beginning with aws: are reserved');
  }
  const tags = [...existing.filter((tag) => !addedKeys.has(tag.TagKey)), ...added];
  if (tags.length > MAX_TAGS) throw new KmsFault('TagException', 'Too many tags');
  return tags;
}

function metadataOf(key: StoredKey): object {
  return {
    AWSAccountId: ACCOUNT_ID,
    KeyId: key.id,
    Arn: arnOf(key),
    CreationDate: key.createdAt,
    DeletionDate: key.deletesAt,
    Description: key.description,
    Enabled: key.state === 'Enabled',
    KeyState: key.state,
    KeyManager: 'CUSTOMER',
    Origin: 'AWS_KMS',
    MultiRegion: false,
    ...capabilitiesOf(key),
  };
}

function setState(state: 'Enabled' | 'Disabled'): Operation {
  return operation({ KeyId }, (store, request) => {
    store.put({ ...changeableKey(store, request.KeyId), state });
    return {};
  });
}

export const keyOperations: Record<string, Operation> = {
  CreateKey: operation(
    {
      KeySpec: z.enum(specNames).default('SYMMETRIC_DEFAULT'),
      KeyUsage: keyUsage.default('ENCRYPT_DECRYPT'),
      Description: z.string().max(8192).default(''),
      Tags: Tags.default([]),
      Origin: z.literal('AWS_KMS').optional(),
      MultiRegion: z.literal(false).optional(),
    },
    async (store, { KeySpec: spec, KeyUsage: usage, Description: description, Tags: requestedTags }) => {
      if (!specs[spec].usages.includes(usage)) {
        throw new KmsFault('ValidationException', `KeyUsage ${usage} is not compatible with KeySpec ${spec}.`);
      }
      const key: StoredKey = {
        version: 1,
        id: randomUUID(),
        spec,
        usage,
        state: 'Enabled',
        description,
        tags: mergeTags([], requestedTags),
        createdAt: Date.now() / 1000,
        material: (await generateMaterial(spec)).toString('base64'),
      };
      store.put(key);
      return { KeyMetadata: metadataOf(key) };
    },
  ),

  DescribeKey: operation({ KeyId }, (store, request) => ({ KeyMetadata: metadataOf(store.get(request.KeyId)) })),

  ListKeys: operation(
    { Limit: z.int().min(1).max(1000).default(100), Marker: z.string().optional() },
    (store, { Limit, Marker }) => {
      if (Marker !== undefined && !z.uuid().safeParse(Marker).success) {
        throw new KmsFault('InvalidMarkerException', 'Marker is not the NextMarker of an earlier answer');
      }
      const remaining = store.list().filter((key) => key.id > (Marker ?? ''));
      const Keys = remaining.slice(0, Limit).map((key) => ({ KeyId: key.id, KeyArn: arnOf(key) }));
      const Truncated = remaining.length > Limit;
      return { Keys, Truncated, NextMarker: Truncated ? Keys.at(-1)?.KeyId : undefined };
    },
  ),

  ListResourceTags: operation({ KeyId }, (store, request) => ({
    Tags: store.get(request.KeyId).tags,
    Truncated: false,
  })),

  TagResource: operation({ KeyId, Tags }, (store, request) => {
    const key = changeableKey(store, request.KeyId);
    store.put({ ...key, tags: mergeTags(key.tags, request.Tags) });
    return {};
  }),

  EnableKey: setState('Enabled'),
  DisableKey: setState('Disabled'),

  ScheduleKeyDeletion: operation(
    { KeyId, PendingWindowInDays: z.int().min(7).max(30).default(30) },
    (store, { KeyId: keyId, PendingWindowInDays }) => {
      const key = changeableKey(store, keyId);
      const deletesAt = Date.now() / 1000 + PendingWindowInDays * SECONDS_PER_DAY;
      store.put({ ...key, state: 'PendingDeletion', deletesAt });
      return { KeyId: arnOf(key), KeyState: 'PendingDeletion', DeletionDate: deletesAt, PendingWindowInDays };
    },
  ),

  CancelKeyDeletion: operation({ KeyId }, (store, request) => {
    const key = store.get(request.KeyId);
    if (key.state !== 'PendingDeletion') {
      throw new KmsFault('KMSInvalidStateException', `${arnOf(key)} is not pending deletion.`);
    }
    store.put({ ...key, state: 'Disabled', deletesAt: undefined });
    return { KeyId: arnOf(key) };
  }),
};
