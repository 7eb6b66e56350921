import { CscError } from '../../client/api/errors.ts';
import * as http from '../../client/api/http.ts';
import { WARNINGS_HEADER } from '../../functions/http/warnings.ts';
import { isRefusal, type Reason, Refusal } from '../../lib/basics/errors.ts';
import { warn } from '../terminal/output.ts';
import { printable } from '../terminal/text.ts';

export { parameters } from '../../client/api/http.ts';

/** What to do next, by a pattern for the error's code and description. */
export type Hints = [RegExp, string][];

export interface Call extends http.Call {
  hints?: Hints;
}

export function send(url: string, call: Call = {}): Promise<Response> {
  return http.send(url, call).catch((error) => Promise.reject(explained(error, call.hints)));
}

export async function request<Answer>(url: string, call?: Call): Promise<Answer> {
  const response = await send(url, call);
  for (const warning of JSON.parse(response.headers.get(WARNINGS_HEADER) ?? '[]')) warn(warning);
  return (response.status === 204 ? undefined : await http.membersOf(response)) as Answer;
}

function reasonOf(status: number): Reason {
  if (status === 429 || status > 501) return 'unavailable';
  const reasons: Record<number, Reason> = { 404: 'not_found', 409: 'conflict', 500: 'internal' };
  return reasons[status] ?? 'access_denied';
}

/** Turns an error of the client library into a refusal, whose reason decides the exit code, and adds a hint. */
export function explained(error: unknown, hints: Hints = []): unknown {
  if (!(error instanceof CscError)) return error;
  const { answer, message, cause } = error;
  const ownReason = isRefusal(cause) ? cause.reason : 'internal';
  const words = answer ? `${answer.error} ${answer.description} ${message}` : `${ownReason} ${message}`;
  const lines = [
    answer ? printable(message) : message,
    printable(hints.find(([pattern]) => pattern.test(words))?.[1] ?? ''),
    answer?.requestId && answer.status >= 500 && `Request id: ${printable(answer.requestId)}`,
  ];
  return new Refusal(answer ? reasonOf(answer.status) : ownReason, lines.filter(Boolean).join('\n'), { cause: error });
}
