export interface Finding {
  check: string;
  result: 'ok' | 'skip' | 'warn' | 'fail';
  detail: string;
  /** Of the request that went wrong. The logs of the gateway and of the functions have it too. */
  requestId?: string;
  likelyCause?: string;
}

/** The deployment did not answer as it should. */
export class WrongAnswer extends Error {
  /** Where it says more than the step's usual cause. */
  readonly likelyCause: string | undefined;

  constructor(message: string, likelyCause?: string) {
    super(message);
    this.likelyCause = likelyCause;
  }
}

/** Ends a step that has nothing to try in this deployment. */
export class NothingToTry extends Error {}

export function check(holds: unknown, otherwise: string, likelyCause?: string): asserts holds {
  if (!holds) throw new WrongAnswer(otherwise, likelyCause);
}
