import { CommanderError } from 'commander';
import { errorName, isRefusal, type Reason, Refusal } from '../../lib/basics/errors.ts';
import { paint, printableLines } from './text.ts';

export const exitCodes = { failed: 1, usage: 2, unavailable: 3, interrupted: 130 } as const;

const codesByReason: Partial<Record<Reason, number>> = {
  invalid_parameter: exitCodes.usage,
  missing_parameter: exitCodes.usage,
  unavailable: exitCodes.unavailable,
};

/** Something is wrong with the command line or with a file that it names. */
export function misuse(message: string): Refusal {
  return new Refusal('invalid_parameter', message);
}

/** Prints the error, and returns the exit code. */
export function reportFailure(error: unknown, asJson: boolean): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : exitCodes.usage;
  if (errorName(error) === 'ExitPromptError') return exitCodes.interrupted;

  const message = error instanceof Error ? error.message : String(error);
  const reason = isRefusal(error) ? error.reason : 'failed';
  const text = asJson
    ? printableLines(JSON.stringify({ error: reason, error_description: message }))
    : `${paint('red', 'error:', process.stderr)} ${printableLines(message)}`;
  process.stderr.write(`${text}\n`);
  if (process.env.KMS_CSC_DEBUG) console.error(error);
  return (isRefusal(error) && codesByReason[error.reason]) || exitCodes.failed;
}
