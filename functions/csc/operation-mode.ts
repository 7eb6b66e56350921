import * as z from 'zod/mini';
import { invalidParameter, Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import type { Approval } from '../../lib/records/items/approval.ts';
import { keepResult } from '../../lib/signing/steps/keep-result.ts';
import type { Exchange } from '../http/endpoint.ts';

const USUAL_MILLISECONDS = 3_600_000;

/** The last two mean nothing to a synchronous request, which may send any value for them. */
export const operationModeFields = {
  operationMode: z.optional(z.enum(['S', 'A'])).check(z.describe('`A`, in v2: keep the result for `signPolling`.')),
  validity_period: z.optional(z.unknown()).check(z.describe('With `A`: the milliseconds to keep the result.')),
  response_uri: z.optional(z.unknown()).check(z.describe('Refused with `A`: the service calls nobody back.')),
};

export const deferredAnswer = z.object({ responseID: z.string() });

type OperationMode = { operationMode?: 'S' | 'A'; validity_period?: unknown; response_uri?: unknown };

/** Checks the mode at once. The function that it returns gives the answer itself, or keeps it and gives its id. */
export function answerInMode({ context, route }: Omit<Exchange, 'request'>, mode: OperationMode) {
  if (mode.operationMode === 'A' && route.dialect !== 'csc-v2') {
    throw invalidParameter('operationMode', 'this dialect signs only synchronously, with S');
  }
  const milliseconds = mode.operationMode === 'A' ? periodOf(mode) : undefined;
  return async <Answer extends object>(answer: Answer, approval: Approval) =>
    milliseconds ? { responseID: await keepResult(context, approval, answer, milliseconds) } : answer;
}

function periodOf({ validity_period: period = USUAL_MILLISECONDS, response_uri }: OperationMode): number {
  if (response_uri) throw invalidParameter('response_uri', 'the service calls nobody back. Use signatures/signPolling');
  if (typeof period === 'object' || !/^-?\d+$/.test(String(period))) {
    throw invalidParameter('validity_period', 'it is not a whole number of milliseconds');
  }
  if (Number(period) >= 1 && Number(period) <= limits.resultMilliseconds) return Number(period);
  const message = `validity_period must be from 1 to ${limits.resultMilliseconds} milliseconds`;
  throw new Refusal('period_out_of_bounds', message);
}
