import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeBase64, toBase64 } from '../../lib/basics/encoding.ts';

test('either alphabet, with or without padding, and a space for a plus, give the same bytes', () => {
  const agrees = fc.property(fc.uint8Array({ maxLength: 70 }), (array) => {
    const standard = btoa(String.fromCharCode(...array));
    const url = standard.replaceAll('+', '-').replaceAll('/', '_');
    for (const padded of [standard, url, standard.replaceAll('+', ' ')]) {
      for (const text of [padded, padded.replaceAll('=', '')]) expect(decodeBase64(text)).toEqual(Buffer.from(array));
    }
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
});

test.each(['A', 'AAAAA', 'AA=', 'AAA==', 'AAAA=', '====', 'AA==AA==', 'AA%2B', 'AAAA\n', 'AA\nAA', 'AAAé', 'AA.A'])(
  '%j is not base64',
  (text) => {
    expect(decodeBase64(text)).toBeUndefined();
  },
);

test('a view is encoded without the rest of its buffer', () => {
  expect(toBase64(new Uint8Array([1, 2, 3, 4, 5]).subarray(1, 4))).toBe('AgME');
});
