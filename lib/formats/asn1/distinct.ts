import { charge } from '../../basics/work-budget.ts';

/** The values that are not among the `known`, each once. */
export function distinct(values: Buffer[], known: Buffer[] = []): Buffer[] {
  charge('step', values.length * (values.length + known.length));
  const kept = [...known];
  for (const value of values) if (!kept.some((other) => other.equals(value))) kept.push(value);
  return kept.slice(known.length);
}
