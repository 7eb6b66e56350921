import { valuesForTrail } from '../../records/audit/values.ts';

/** In a change, an absent member stays as it is and `null` removes it. */
export type Changes<Fields> = {
  [Name in keyof Fields]?: Fields[Name] | (undefined extends Fields[Name] ? null : never);
};

export function withChanges<Item extends object>(item: Item, changes: Changes<Item>): Item {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return { ...item, ...Object.fromEntries(given.map(([name, value]) => [name, value ?? undefined])) };
}

/** How the audit trail describes a change: the names of its members, and their new values. */
export function changedNames(changes: object): { changed: string[]; values: Record<string, unknown> } {
  const changed = Object.entries(changes).flatMap(([name, value]) => (value === undefined ? [] : name));
  return { changed, values: valuesForTrail(changes) };
}
