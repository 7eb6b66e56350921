import fc from 'fast-check';
import { expect, test } from 'vitest';
import { matchesPattern } from '../../lib/basics/patterns.ts';

test.each([
  ['*@acme', 'a@acme', true],
  ['*@acme', 'a@acme.example.com', false],
  ['*@acme', 'a@ACME', false],
  ['a.b', 'axb', false],
  ['ab*ba', 'aba', false],
  ['*', 'a\nb', true],
  ['', 'a', false],
])('%j against %j is %s', (pattern, text, expected) => {
  expect(matchesPattern(pattern, text)).toBe(expected);
});

test('a pattern matches what the same regular expression matches', () => {
  const textOf = (...letters) => fc.string({ unit: fc.constantFrom(...letters), maxLength: 7 });
  const agrees = fc.property(textOf('a', 'b', '*'), textOf('a', 'b'), (pattern, text) => {
    expect(matchesPattern(pattern, text)).toBe(new RegExp(`^${pattern.replaceAll('*', '.*')}$`).test(text));
  });
  fc.assert(agrees, { seed: 1, numRuns: 3000 });
});
