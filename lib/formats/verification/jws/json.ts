// A member of another type than it should have counts as absent, so that what depends on it does not match.

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const textOf = (value: unknown): string => (typeof value === 'string' ? value : '');
export const membersOf = (value: unknown): Record<string, unknown> => (typeof value === 'object' ? { ...value } : {});
/** In either alphabet. */
export const base64 = (value: unknown): Buffer => Buffer.from(textOf(value), 'base64');

/** Of text that parses. Parsers differ on which of the two they take. */
export function hasTwinKeys(json: string): boolean {
  if (!json.trimStart().startsWith('{')) return false;
  const open: Set<string>[] = [];
  // Without its escapes a string is one run of characters, which no length makes too deep for the pattern.
  const plain = json.replace(/\\(["\\])/g, (_, character) => (character === '"' ? '\\u0022' : '\\u005c'));
  for (const [token, text, colon] of plain.matchAll(/("[^"]*")(\s*:)?|[{}]/g)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (text && colon) {
      const key = JSON.parse(text);
      if (open.at(-1)?.has(key)) return true;
      open.at(-1)?.add(key);
    }
  }
  return false;
}
