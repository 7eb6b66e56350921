import { Refusal } from '../../../basics/errors.ts';
import { charge } from '../../../basics/work-budget.ts';

const MIB = 1024 * 1024;

/** Every amount of work that a file controls has its bound here. */
export const pdfLimits = {
  /** Of arrays and dictionaries, of the trees of pages and fields, and of objects that need another to be read. */
  depth: 100,
  sections: 2000,
  entries: 2_000_000,
  /** The highest that ISO 32000 lets a reader expect. */
  objectNumber: 8_388_607,
  /** Of one object, cross-reference table or inflated stream. */
  objectBytes: 64 * MIB,
  /** Parsed and inflated in one reading of a file. Pages' contents, images and fonts are never either. */
  totalBytes: 256 * MIB,
  values: 2_000_000,
  /** Many objects can share one long array, which is parsed once but gone through for each of them. */
  steps: 30_000_000,
  fieldNameLength: 4096,
} as const;

export function badPdf(cause: string): Refusal {
  return new Refusal('invalid_parameter', cause);
}

/** Has a class of its own, so that a caller that can do without a broken object still stops at a limit. */
export class Damage extends Refusal {
  readonly detail: string;

  constructor(detail: string) {
    super('invalid_parameter', `the PDF is damaged: ${detail}. Open it in a viewer, check it and save it again`);
    this.detail = detail;
    charge('call');
  }
}

export function unlessDamaged<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Damage) return undefined;
    throw error;
  }
}

export function beyondLimit(limit: keyof typeof pdfLimits): Refusal {
  const size = pdfLimits[limit];
  const what = {
    depth: `${size} levels of nesting`,
    sections: `${size} cross-reference sections`,
    entries: `${size} cross-reference entries`,
    objectNumber: `${size} for an object's number`,
    objectBytes: `${size / MIB} MiB for one object`,
    totalBytes: `${size / MIB} MiB of structure`,
    values: `${size} values in its structure`,
    steps: `${size} steps through its structure`,
    fieldNameLength: `${size} characters for the name of a field`,
  }[limit];
  return badPdf(`the PDF goes beyond the limit of ${what}`);
}

const workOf = { sections: 'call', entries: 'entry', totalBytes: 'byte', values: 'entry', steps: 'step' } as const;

/** What one reading of a file has used up. It is charged to the budget of the whole request too. */
export class Budget {
  readonly #used = { sections: 0, entries: 0, totalBytes: 0, values: 0, steps: 0 };

  spend(limit: keyof typeof workOf, amount: number): void {
    charge(workOf[limit], amount);
    this.#used[limit] += amount;
    if (this.#used[limit] > pdfLimits[limit]) throw beyondLimit(limit);
  }
}
