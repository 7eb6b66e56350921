import { asCscError, CscError } from '../api/errors.ts';
import { type Pending, type Reached, writePending } from './pending.ts';

/** No SAD lives longer. */
const REMEMBERED_MILLISECONDS = 3_600_000;

/** Attempts that a passing fault ended, so that in this process the `pending` of `beginSigning` serves again too. */
const interrupted = new Map<string, Reached>();

/** After a passing fault, the error says whether the approval can still be used, and holds what goes on from there. */
export async function resumably<Result>(pending: Pending, attempt: (reached: Reached) => Promise<Result>) {
  const { verifier } = pending.flow;
  const reached = { ...pending.reached, ...interrupted.get(verifier) };
  try {
    const result = await attempt(reached);
    interrupted.delete(verifier);
    return result;
  } catch (thrown) {
    const error = asCscError(thrown);
    if (!(error instanceof CscError) || !['unavailable', 'validation_data_missing'].includes(error.code)) throw error;
    interrupted.set(verifier, reached);
    setTimeout(() => interrupted.delete(verifier), REMEMBERED_MILLISECONDS).unref();
    // The service gives back what it turned down. Without its word, nobody knows whether it went on and signed.
    const isIntact = reached.signatures || [400, 429, 503].includes(error.answer?.status ?? 0);
    const verdict = isIntact
      ? 'The approval can still be used'
      : 'The approval can still be used, unless only the answer was lost';
    const advice = "call finishSigning again soon, with this error's pending.";
    const details = { ...error, cause: error, pending: writePending({ ...pending, reached }) };
    throw new CscError(error.code, `${error.message.replace(/\.?$/, '.')} ${verdict}: ${advice}`, details);
  }
}
