import { GetItemCommand } from '@aws-sdk/client-dynamodb';
import { expect, test } from 'vitest';
import { withContext } from '../../lib/aws/runtime/context.ts';
import { keysOf } from '../../lib/aws/store/items.ts';
import { readItem } from '../../lib/aws/store/read.ts';
import { create, modify, update } from '../../lib/aws/store/write.ts';
import { useSandbox } from '../support/deployment.ts';

const tenant = useSandbox();
const inService = (work) => withContext(tenant.sandbox.service, 'test', work);
const exampleKey = keysOf<{ restricted?: boolean }>('grants', 'example', ({ restricted }) => (restricted ? 2 : 1));

async function storedFormat({ pk }) {
  const { dynamodb, settings } = tenant.sandbox.service;
  const { Item } = await dynamodb.send(
    new GetItemCommand({ TableName: settings.tables.grants, Key: { pk: { S: pk } } }),
  );
  return Number(Item.format.N);
}

test('an item has format 2 only while it holds a restriction, and an update does not lower that', async () => {
  const key = exampleKey('changing');
  await inService((context) => create(context, key, {}));
  expect(await storedFormat(key)).toBe(1);
  await inService((context) => modify(context, key, () => ({ restricted: true })));
  await inService((context) => update(context, key, { set: ['#note = :note'], values: { note: 'x' } }));
  expect(await storedFormat(key)).toBe(2);
  await inService((context) => modify(context, key, () => ({})));
  expect(await storedFormat(key)).toBe(1);
});

test('an item in the format of a later release is refused', async () => {
  const key = exampleKey('later');
  await inService((context) => update(context, key, { format: 4 }));
  await expect(inService((context) => readItem(context, key))).rejects.toMatchObject({ reason: 'unavailable' });
});
