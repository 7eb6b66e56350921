import { isRefusal } from '../../../basics/errors.ts';
import { MalformedDer } from '../../asn1/der-reader.ts';

/** From best to worst. */
const verdicts = ['valid', 'indeterminate', 'invalid'] as const;
export type Verdict = (typeof verdicts)[number];

const ASK_AGAIN = 'Ask the sender for the file as it was signed.';
const SIGN_AGAIN = 'Ask for a new signature.';

/** Every problem there is, by the step that finds it: the verdict that it leads to, and what a person can do. */
export const problemKinds = {
  // Format
  unreadable: { verdict: 'indeterminate', advice: 'Check that this is the signed file, and that it is complete.' },
  malformed: { verdict: 'indeterminate', advice: ASK_AGAIN },
  unsupported: { verdict: 'indeterminate', advice: 'Check it with another validator.' },
  'content-missing': { verdict: 'indeterminate', advice: 'Name the signed document with --content.' },
  'unsigned-part': { verdict: 'indeterminate', advice: `Do not rely on that part. ${ASK_AGAIN}` },
  // Signature
  'content-changed': { verdict: 'invalid', advice: ASK_AGAIN },
  'signature-wrong': { verdict: 'invalid', advice: ASK_AGAIN },
  'signer-unbound': { verdict: 'indeterminate', advice: SIGN_AGAIN },
  'weak-algorithm': { verdict: 'indeterminate', advice: SIGN_AGAIN },
  // Chain
  untrusted: { verdict: 'indeterminate', advice: 'If you trust its root certificate, pass that with --trust FILE.' },
  'chain-constraint': { verdict: 'indeterminate', advice: 'Ask the signer or their CA about the certificate.' },
  // Time
  expired: {
    verdict: 'indeterminate',
    advice: 'Trust the root of its time stamp if it has one, or ask for a new signature.',
  },
  'not-yet-valid': { verdict: 'indeterminate', advice: 'Check the clock, and --at.' },
  // Revocation
  revoked: { verdict: 'invalid', advice: SIGN_AGAIN },
  'revocation-unknown': { verdict: 'indeterminate', advice: 'Try again online, or pass a CRL with --crl FILE.' },
  // Later changes
  'later-change': { verdict: 'indeterminate', advice: `Compare it with the signed revision. ${ASK_AGAIN}` },
  'forbidden-change': { verdict: 'invalid', advice: ASK_AGAIN },
} as const;

export type ProblemCode = keyof typeof problemKinds;

export interface Problem {
  code: ProblemCode;
  /** A sentence. It may quote the file. */
  message: string;
}

export const DETACHED = 'it is detached, and the document that it signs was not given';

export function sentence(cause: string): string {
  return `${cause.charAt(0).toUpperCase()}${cause.slice(1).replace(/\.$/, '')}.`;
}

export function problem(code: ProblemCode, cause: string): Problem {
  return { code, message: sentence(cause) };
}

export function eachOnce(problems: Problem[]): Problem[] {
  return [...new Map(problems.map((each) => [each.message, each])).values()];
}

export function verdictOf(problems: Problem[]): Verdict {
  return verdicts.findLast((verdict) => problems.some(({ code }) => problemKinds[code].verdict === verdict)) ?? 'valid';
}

/** A problem after which a reader cannot go on. */
export class Obstacle extends Error {
  override readonly name = 'Obstacle';
  readonly code: ProblemCode;

  constructor(code: ProblemCode, cause: string) {
    super(cause);
    this.code = code;
  }
}

/** What a reader has thrown about a file. Any other error is thrown on. */
export function problemOf(error: unknown): Problem {
  if (error instanceof Obstacle) return problem(error.code, error.message);
  if (error instanceof MalformedDer) return problem('malformed', 'its ASN.1 structure cannot be read');
  if (error instanceof RangeError) return problem('unreadable', 'a part of it is too large or nested too deep');
  if (!isRefusal(error)) throw error;
  // The readers go on to tell a signer what to do, which does not help here.
  return problem('unreadable', error.message.replace(/(\. (Sign|Save|Open|Remove) |, so sign |: remove the ).*/s, ''));
}

/** For a part of a file. The end of the budget of work ends the whole of it. */
export function orProblem<Result>(read: () => Result, otherwise: (problem: Problem) => Result): Result {
  try {
    return read();
  } catch (error) {
    if (isRefusal(error, 'too_large')) throw error;
    return otherwise(problemOf(error));
  }
}
