import { AsyncLocalStorage } from 'node:async_hooks';
import { KMS } from '@aws-sdk/client-kms';
import { vi } from 'vitest';
import { parts } from '../../functions/lambdas/all.ts';
import { type BundleName, bundleNames } from '../../functions/lambdas/bundles.ts';
import { type FunctionName, functionNames } from '../../functions/routes.ts';
import type { Sandbox } from '../../infra/local/sandbox.ts';
import { ServiceSecret } from '../../lib/aws/runtime/service-secret.ts';
import { wakingFunction } from '../../lib/directory/on-demand/waking-function.ts';
import type { Access } from './iam.ts';
import { arnOf } from './synthesis.ts';

/** Notes each SDK call of a sandbox as IAM would see it, under the function whose endpoint is running. */
export function recordAccess({ service, kmsEndpoint }: Sandbox) {
  const observer = new KMS({ endpoint: kmsEndpoint });
  const accesses = new Map<BundleName, Access[]>(bundleNames.map((name) => [name, []]));
  const reached = new Set<string>();
  let running: FunctionName;
  let repeatsWrites = false;
  let lostReplies: string[] = [];

  for (const name of functionNames) {
    // Each function fetches the secret for itself, as it does on Lambda.
    const secret = new ServiceSecret(service.kms, service.settings);
    for (const [endpointName, endpoint] of Object.entries(parts[name].endpoints)) {
      const run = endpoint.run.bind(endpoint);
      vi.spyOn(endpoint, 'run').mockImplementation((exchange) => {
        running = name;
        reached.add(endpointName);
        exchange.context.secret = secret;
        return run(exchange);
      });
    }
  }

  // These run while their caller does.
  const invoked = new AsyncLocalStorage<BundleName>();
  const standIns = {
    timestamping: service.timestampingFunction,
    waking: wakingFunction({ ...service, secret: new ServiceSecret(service.kms, service.settings) }, 'waking'),
  };
  for (const [name, standIn] of Object.entries(standIns)) {
    service[`${name}Function`] = (event) => {
      accesses.get(running).push({ action: 'lambda:InvokeFunction', resource: name, context: {} });
      return invoked.run(name, () => standIn(event));
    };
  }

  const describers = [
    [service.dynamodb, tableAccess],
    [service.kms, (operation, input) => keyAccess(observer, operation, input)],
  ];
  for (const [client, describe] of describers) {
    const send = client.send.bind(client);
    vi.spyOn(client, 'send').mockImplementation(async (command, options) => {
      const operation = command.constructor.name.replace(/Command$/, '');
      accesses.get(invoked.getStore() ?? running).push(...(await describe(operation, command.input)));
      const reply = await send(command, options);
      if (lostReplies.includes(operation)) throw new Error('The connection broke');
      return repeatsWrites && operation === 'PutItem' ? send(command, options) : reply;
    });
  }

  return {
    accesses,
    reached,
    loseReplies(...operations: string[]) {
      lostReplies = operations;
    },
    /** As the SDK does when a reply is lost. */
    async repeatingWrites(work: () => Promise<unknown>) {
      repeatsWrites = true;
      await work();
      repeatsWrites = false;
    },
    as(name: FunctionName, work: () => Promise<unknown>) {
      running = name;
      return work();
    },
  };
}

function tableAccess(operation: string, { RequestItems, TableName, IndexName, Key, Item, ReturnValues }): Access[] {
  const keysByTable = RequestItems ?? { [TableName]: { Keys: Key || Item ? [Key ?? Item] : undefined } };
  return Object.entries(keysByTable).map(([table, { Keys }]) => ({
    action: `dynamodb:${operation}`,
    resource: arnOf('dynamodb', `table/${table}${IndexName ? `/index/${IndexName}` : ''}`),
    context: { 'dynamodb:LeadingKeys': Keys?.map(({ pk }) => pk.S), 'dynamodb:ReturnValues': ReturnValues },
  }));
}

async function keyAccess(observer: KMS, operation: string, input): Promise<Access[]> {
  const { KeyId, Tags } = input;
  const named = (prefix: string, tags = []) =>
    Object.fromEntries(tags.map(({ TagKey, TagValue }) => [`${prefix}/${TagKey}`, TagValue]));
  const context = {
    ...named('aws:ResourceTag', KeyId && (await observer.listResourceTags({ KeyId })).Tags),
    ...named('aws:RequestTag', Tags),
    'aws:TagKeys': Tags?.map(({ TagKey }) => TagKey),
    'kms:KeySpec': input.KeySpec,
    'kms:KeyUsage': input.KeyUsage,
    'kms:MessageType': input.MessageType,
    'kms:ScheduleKeyDeletionPendingWindowInDays': input.PendingWindowInDays,
  };
  const operations = operation === 'CreateKey' && Tags ? [operation, 'TagResource'] : [operation];
  return operations.map((each) => ({ action: `kms:${each}`, resource: KeyId ?? '*', context }));
}
