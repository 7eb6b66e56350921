import { setTimeout as sleep } from 'node:timers/promises';
import { CreateTableCommand, DescribeTableCommand } from '@aws-sdk/client-dynamodb';
import { CreateKeyCommand, ScheduleKeyDeletionCommand } from '@aws-sdk/client-kms';
import type { Context } from '../../lib/aws/runtime/context.ts';
import { type TableName, tableNames } from '../../lib/aws/runtime/settings.ts';
import { keysOf } from '../../lib/aws/store/items.ts';
import { readItem } from '../../lib/aws/store/read.ts';
import { createTableInput } from '../../lib/aws/store/tables.ts';
import { create } from '../../lib/aws/store/write.ts';
import { errorName } from '../../lib/basics/errors.ts';

// What CloudFormation does for a deployment. Every step may race with another sandbox on the same endpoints.

export const SANDBOX_ID = 'kms-csc-sandbox';

export const sandboxTables = Object.fromEntries(tableNames.map((name) => [name, `${SANDBOX_ID}-${name}`])) as Record<
  TableName,
  string
>;

const deploymentKey = keysOf<{ serviceKeyArn: string }>('directory', 'deployment')(SANDBOX_ID);

export async function ensureTable({ dynamodb, signal }: Context, table: TableName): Promise<void> {
  const TableName = sandboxTables[table];
  await dynamodb.send(new CreateTableCommand(createTableInput(table, TableName))).catch((error) => {
    if (errorName(error) !== 'ResourceInUseException') throw error;
  });
  while ((await dynamodb.send(new DescribeTableCommand({ TableName }))).Table?.TableStatus !== 'ACTIVE') {
    await sleep(10, undefined, { signal });
  }
}

/** The ARN of the one service key that all sandboxes on these endpoints share. */
export async function ensureServiceKey(context: Context): Promise<string> {
  const known = await readItem(context, deploymentKey);
  if (known) return known.serviceKeyArn;
  const { KeyMetadata } = await context.kms.send(
    new CreateKeyCommand({ KeySpec: 'HMAC_256', KeyUsage: 'GENERATE_VERIFY_MAC', Description: 'Sandbox service key' }),
  );
  const serviceKeyArn = KeyMetadata?.Arn ?? '';
  if (await create(context, deploymentKey, { serviceKeyArn })) return serviceKeyArn;
  await context.kms.send(new ScheduleKeyDeletionCommand({ KeyId: serviceKeyArn }));
  return ensureServiceKey(context);
}
