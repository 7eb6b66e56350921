import type { Service } from '../../lib/aws/runtime/service.ts';

export interface RecordedCall {
  client: 'kms' | 'dynamodb';
  command: { constructor: new (input: unknown) => unknown; input: Record<string, unknown> };
  name: string;
  /** Calls that were under way together share a stage. */
  stage: number;
  output?: unknown;
}

/** The AWS calls that the service makes while `work` runs. */
export async function recordCalls(service: Service, work: () => Promise<unknown>) {
  const calls: RecordedCall[] = [];
  let underWay = 0;
  let stage = 0;
  const restorers = (['kms', 'dynamodb'] as const).map((client) => {
    const { send } = service[client];
    service[client].send = async (command, options) => {
      if (underWay++ === 0) stage++;
      const call: RecordedCall = { client, command, name: command.constructor.name.replace(/Command$/, ''), stage };
      calls.push(call);
      try {
        call.output = await send.call(service[client], command, options);
        return call.output;
      } finally {
        underWay--;
      }
    };
    return () => Reflect.deleteProperty(service[client], 'send');
  });
  await work().finally(() => restorers.map((restore) => restore()));
  return calls;
}
