import { AsyncLocalStorage } from 'node:async_hooks';

/**
 * What one of each costs, in about the nanoseconds that it takes at worst. Work is counted and not timed, so a request
 * gets the same answer on every machine. Nothing is allocated without work, so this bounds memory too.
 */
const prices = {
  /** Inflated, copied or searched by native code. */
  byte: 3,
  /** Decoded or decrypted by a loop of ours. */
  slowByte: 25,
  /** One turn of a loop over what has been read, or one comparison. */
  step: 40,
  /** One match of a pattern, or one replacement. */
  token: 130,
  /** A tag, attribute or text of XML, or a reference that is followed in a PDF. */
  value: 250,
  /** A cross-reference entry, a value of PDF or ASN.1, or an element or attribute of XML that is kept. */
  entry: 700,
  /** A PDF object that is looked up in the file, or a JSON value that a schema checks. */
  object: 3000,
  /** A call of zlib or OpenSSL, or an error that is caught. */
  call: 20_000,
  /** One more signature, whatever its file: asking KMS, checking the answer and writing it out. */
  signature: 600_000,
};

export type Work = keyof typeof prices;

interface Budget {
  left: number;
  refusal: () => Error;
}

const running = new AsyncLocalStorage<Budget | undefined>();

/** Gives everything that `work` does one budget, whichever reader does it. Elsewhere a charge has no effect. */
export async function withinBudget<Result>(
  amount: number,
  refusal: () => Error,
  work: () => Promise<Result>,
): Promise<Result> {
  const budget = { left: amount, refusal };
  try {
    return await running.run(budget, work);
  } catch (error) {
    // A reader on the way up may have taken the refusal for a fault of its own.
    throw budget.left < 0 ? refusal() : error;
  }
}

/** For reading what outside services answer. That has limits of its own, and a caller cannot make it costly. */
export function unbudgeted<Result>(work: () => Result): Result {
  return running.run(undefined, work);
}

/** Call it before work whose amount a file decides. Once the budget is used up, every charge throws. */
export function charge(work: Work, count = 1): void {
  const budget = running.getStore();
  if (!budget) return;
  budget.left -= prices[work] * count;
  if (budget.left < 0) throw budget.refusal();
}

/** How many can still be charged, for work that cannot be stopped once it has begun. */
export function affordable(work: Work): number {
  return Math.floor((running.getStore()?.left ?? Infinity) / prices[work]);
}
