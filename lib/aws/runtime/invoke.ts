import type { LambdaClient } from '@aws-sdk/client-lambda';
import { ConnectionPool } from './connections.ts';
import type { Context } from './context.ts';

const pool = new ConnectionPool(1);
let lambda: LambdaClient | undefined;

/** Asks a function that has no address on the web, and that only certain roles may invoke. It makes two attempts. */
export async function invoke<Answer>(
  { signal }: Context,
  arn: string | undefined,
  event: object,
  attemptMilliseconds: number,
): Promise<Partial<Answer>> {
  // Loaded here, so that other requests never wait for this client.
  const sdk = await import('@aws-sdk/client-lambda');
  lambda ??= new sdk.LambdaClient({ requestHandler: { throwOnRequestTimeout: true, ...pool.agents }, maxAttempts: 2 });
  pool.dropStale();
  const command = new sdk.InvokeCommand({ FunctionName: arn, Payload: JSON.stringify(event) });
  const { FunctionError, Payload } = await lambda.send(command, {
    abortSignal: signal,
    requestTimeout: attemptMilliseconds,
  });
  if (FunctionError) throw new Error('The function failed. Its own log has the cause');
  return Object(JSON.parse(Payload?.transformToString() ?? '{}'));
}
