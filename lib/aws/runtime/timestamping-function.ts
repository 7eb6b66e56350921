import { setImmediate as nextTurn } from 'node:timers/promises';
import type { LambdaClient } from '@aws-sdk/client-lambda';
import { unavailable } from '../../basics/errors.ts';
import { ConnectionPool } from './connections.ts';
import type { Context } from './context.ts';
import type { TimestampingFunction } from './service.ts';

const UNIT = 'The time-stamping unit';
/** Leaves room for the unit's cold start, and for a second attempt within the request's time. */
const ATTEMPT_MILLISECONDS = 6000;

const pool = new ConnectionPool(1);
let lambda: LambdaClient | undefined;

/** Queries that are made at the same moment share one invocation, so that a batch starts one instance and not many. */
export function exchangeWithUnit(context: Context): (query: Buffer) => Promise<Buffer> {
  const invoke = context.timestampingFunction ?? deployedFunction(context);
  let waiting: string[] = [];
  let answer: ReturnType<TimestampingFunction> | undefined;

  async function sendWaiting() {
    await nextTurn();
    const queries = waiting;
    [waiting, answer] = [[], undefined];
    return invoke({ queries }).catch((error) => Promise.reject(unavailable(UNIT, error)));
  }

  return async (query) => {
    const place = waiting.push(query.toString('base64')) - 1;
    answer ??= sendWaiting();
    return Buffer.from((await answer).replies[place] ?? '', 'base64');
  };
}

/** The unit has no address on the web. Only roles that may invoke its function can ask it. */
function deployedFunction({ settings, signal }: Context): TimestampingFunction {
  return async (event) => {
    // Loaded here, so that requests without a time stamp never wait for this client.
    const sdk = await import('@aws-sdk/client-lambda');
    const requestHandler = { requestTimeout: ATTEMPT_MILLISECONDS, throwOnRequestTimeout: true, ...pool.agents };
    lambda ??= new sdk.LambdaClient({ requestHandler, maxAttempts: 2 });
    pool.dropStale();
    const input = { FunctionName: settings.timestampingFunctionArn, Payload: JSON.stringify(event) };
    const { FunctionError, Payload } = await lambda.send(new sdk.InvokeCommand(input), { abortSignal: signal });
    const { replies } = JSON.parse(Payload?.transformToString() ?? '{}');
    if (FunctionError || !Array.isArray(replies)) throw new Error('The function failed. Its own log has the cause');
    return { replies };
  };
}
