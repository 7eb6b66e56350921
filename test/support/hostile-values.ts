import fc from 'fast-check';

const awkwardTexts = [
  ...[
    '',
    ' ',
    '\0',
    '\r\nX-Injected: 1',
    '\ud800',
    '\u2028',
    '\u202e',
    '😀'.repeat(64),
    '%',
    '%2F',
    '%ff',
    '*',
    '#',
    '\\',
  ],
  ...['__proto__', 'constructor', 'toString', 'null', 'true', '[]', '{}', '[{}]', '[null]', '{"id":1}', '....', '1.'],
  ...['-1', '0', '1e400', '9'.repeat(15), '9'.repeat(40), '9999-12-31T23:59:59-23:59', '0000-01-01', '2026-02-30'],
  ...['<script>', '=1+1', 'AA==', 'x'.repeat(129), '吉'.repeat(700), 'A'.repeat(5000)],
];

export const hostileText = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom(...awkwardTexts) },
  fc.string({ unit: 'binary' }),
  fc.string(),
);

const awkwardNumbers = fc.constantFrom(0, -1, 0.5, 2 ** 31, 2 ** 53 - 1, 1e21, 1e300, 5e-324);
const scalar = fc.oneof({ weight: 3, arbitrary: hostileText }, awkwardNumbers, fc.constantFrom(null, true, false));

export const hostileValue = fc.oneof(
  { weight: 4, arbitrary: scalar },
  fc.array(scalar, { maxLength: 3 }),
  fc.dictionary(hostileText, scalar, { maxKeys: 2 }),
  fc.jsonValue({ maxDepth: 3 }),
);

/** A change to a JSON value. `route` picks the way down to the place that changes. */
export const mutation = fc.record({
  route: fc.array(fc.noBias(fc.nat(999)), { minLength: 6, maxLength: 6 }),
  kind: fc.constantFrom('replace', 'replace', 'splice', 'remove', 'add'),
  name: hostileText,
  value: hostileValue,
});

/** Also reaches into JSON that travels inside a string. */
export function mutate(target, { route: [step = 0, ...route], ...change }) {
  const { kind, name, value } = change;
  if (typeof target === 'string') {
    if (/^[[{]/.test(target) && step % 4) return JSON.stringify(mutate(JSON.parse(target), { route, ...change }));
    const at = step % (target.length + 1);
    if (kind === 'splice') return `${target.slice(0, at)}${name}${target.slice(at + 1)}`;
  }
  const entries = typeof target === 'object' && target !== null ? Object.entries(target) : [];
  const isLeafParent = entries.every(([, member]) => typeof member !== 'object');
  if (entries.length === 0 || (route.length < 5 && step % 5 === 0)) return kind === 'remove' ? undefined : value;
  const [chosen] = entries[step % entries.length];
  const changed =
    kind === 'add' && (isLeafParent || step % 3 === 0)
      ? [...entries, [name, value]]
      : entries.map(([key, member]) => [key, key === chosen ? mutate(member, { route, ...change }) : member]);
  return Array.isArray(target) ? changed.map(([, member]) => member) : Object.fromEntries(changed);
}
