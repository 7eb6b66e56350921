/** The values that are not among the `known`, each once. */
export function distinct(values: Buffer[], known: Buffer[] = []): Buffer[] {
  const kept = [...known];
  for (const value of values) if (!kept.some((other) => other.equals(value))) kept.push(value);
  return kept.slice(known.length);
}
