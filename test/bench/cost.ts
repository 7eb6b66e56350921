import { GetItemCommand } from '@aws-sdk/client-dynamodb';
import type { Service } from '../../lib/aws/runtime/service.ts';
import { newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { type Figure, medians } from './figures.ts';
import { type RecordedCall, recordCalls } from './recording.ts';
import type { Rig } from './rig.ts';
import { PIN_CREDENTIAL, timeAuthorizing, timeSigning } from './round-trips.ts';

/** US dollars for a million of each, on demand, in us-east-1. */
const prices = { sign: 3, writeUnit: 0.625, readUnit: 0.125, gateway: 3.5, invocation: 0.2, gigabyteSecond: 13.3334 };

const FUNCTION_GIGABYTES = 1;
/** Lambda bills the wait for AWS, which no emulator shows. This stands in for it. */
const ASSUMED_CALL_MILLISECONDS = 20;
const REQUESTS = 2;

const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);

/** As DynamoDB's developer guide counts it. */
function valueBytes(value: Record<string, unknown>): number {
  const [[type, content]] = Object.entries(value);
  if (type === 'M') return 3 + itemBytes(content) + Object.keys(content).length;
  if (type === 'L') return 3 + sum(content.map((element) => 1 + valueBytes(element)));
  if (type === 'BOOL' || type === 'NULL') return 1;
  const scalar = (part) => (type.startsWith('N') ? 1 + Math.ceil(part.length / 2) : Buffer.byteLength(part));
  return sum((Array.isArray(content) ? content : [content]).map(scalar));
}

function itemBytes(item: object): number {
  return sum(Object.entries(item).map(([name, value]) => Buffer.byteLength(name) + valueBytes(value)));
}

async function writeUnits({ dynamodb, settings }: Service, { name, command: { input } }: RecordedCall) {
  if (name !== 'PutItem' && name !== 'UpdateItem') return 0;
  const { TableName, Key } = input;
  const item = input.Item ?? (await dynamodb.send(new GetItemCommand({ TableName, Key }))).Item;
  // An audit record is written again into the timeline index.
  return Math.ceil(itemBytes(item) / 1024) * (TableName === settings.tables.audit ? 2 : 1);
}

/** A consistent read takes a unit for each 4 KB of each item, and one for a key with no item. */
function readUnits({ name, command: { input }, output }: RecordedCall) {
  if (name !== 'BatchGetItem') return 0;
  const keys = sum(Object.values(input.RequestItems).map(({ Keys }) => Keys.length));
  const items = Object.values(output.Responses).flat();
  return keys - items.length + sum(items.map((item) => Math.ceil(itemBytes(item) / 4096)));
}

export async function cost(rig: Rig): Promise<Figure[]> {
  const { tenant, sandbox } = await rig.service((await rig.backends()).delayed[ASSUMED_CALL_MILLISECONDS]);
  const signer = await tenant.newSigner(PIN_CREDENTIAL);
  const figures: Figure[] = [];
  for (const [batch, atMost] of [
    [1, 20],
    [100, 4],
  ]) {
    const documents = newDocuments(batch);
    const calls = await recordCalls(sandbox.service, async () =>
      ok(signer.sign(await signer.sadFor(documents), documents)),
    );
    const writes = sum(await Promise.all(calls.map((call) => writeUnits(sandbox.service, call))));
    const reads = sum(calls.map(readUnits));
    const seconds =
      sum(await medians(5, [() => timeAuthorizing(signer, batch), () => timeSigning(signer, batch)])) / 1000;
    const parts = {
      KMS: calls.filter(({ name }) => name === 'Sign').length * prices.sign,
      'API Gateway': REQUESTS * prices.gateway,
      DynamoDB: writes * prices.writeUnit + reads * prices.readUnit,
      Lambda: REQUESTS * prices.invocation + seconds * FUNCTION_GIGABYTES * prices.gigabyteSecond,
    };
    const value = sum(Object.values(parts)) / batch;
    const itemized = Object.entries(parts).map(([name, dollars]) => `${name} $${(dollars / batch).toFixed(2)}`);
    figures.push({
      measure: `A million RSA-2048 signatures, ${batch === 1 ? 'single' : `in batches of ${batch}`}`,
      value,
      unit: '$',
      atMost,
      detail: `${(value / prices.sign).toFixed(2)} × KMS's fee: ${itemized.join(', ')}; ${writes} write and ${reads} read units an approval`,
    });
  }
  return figures;
}
