/** The values that are not among the `known`, each once. */
export function distinct(values: Buffer[], known: Buffer[] = []): Buffer[] {
  const kept = new Map(values.map((value) => [value.toString('latin1'), value]));
  for (const value of known) kept.delete(value.toString('latin1'));
  return [...kept.values()];
}
