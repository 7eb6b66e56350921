const KEEP_MILLISECONDS = 5 * 60_000;

/**
 * Keeps what `load` gives for five minutes, once for each `owner`. Only for what seldom changes and authorizes
 * nobody. A failure is not kept.
 */
export function keepBriefly<Value>(): (owner: object, load: () => Promise<Value>) => Promise<Value> {
  const kept = new WeakMap<object, { value: Promise<Value>; since: number }>();
  return (owner, load) => {
    const known = kept.get(owner);
    if (known && Math.abs(Date.now() - known.since) < KEEP_MILLISECONDS) return known.value;
    const value = load();
    kept.set(owner, { value, since: Date.now() });
    value.catch(() => kept.delete(owner));
    return value;
  };
}
