import { setImmediate as nextTurn } from 'node:timers/promises';
import { unavailable } from '../../basics/errors.ts';
import type { Context } from './context.ts';
import { invoke } from './invoke.ts';
import type { TimestampingFunction } from './service.ts';

const UNIT = 'The time-stamping unit';
/** Leaves room for the unit's cold start, and for a second attempt within the request's time. */
const ATTEMPT_MILLISECONDS = 6000;

/** Queries that are made at the same moment share one invocation, so that a batch starts one instance and not many. */
export function exchangeWithUnit(context: Context): (query: Buffer) => Promise<Buffer> {
  const ask = context.timestampingFunction ?? deployedFunction(context);
  let waiting: string[] = [];
  let answer: ReturnType<TimestampingFunction> | undefined;

  async function sendWaiting() {
    await nextTurn();
    const queries = waiting;
    [waiting, answer] = [[], undefined];
    return ask({ queries }).catch((error) => Promise.reject(unavailable(UNIT, error)));
  }

  return async (query) => {
    const place = waiting.push(query.toString('base64')) - 1;
    answer ??= sendWaiting();
    return Buffer.from((await answer).replies[place] ?? '', 'base64');
  };
}

function deployedFunction(context: Context): TimestampingFunction {
  return async (event) => {
    const { replies } = await invoke<{ replies: string[] }>(
      context,
      context.settings.timestampingFunctionArn,
      event,
      ATTEMPT_MILLISECONDS,
    );
    if (!Array.isArray(replies)) throw new Error('The function gave no replies');
    return { replies };
  };
}
