import { fromBER } from 'asn1js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as der from '../../lib/formats/asn1/der.ts';
import {
  fieldsOf,
  integerOf,
  MalformedDer,
  octetsOf,
  oidOf,
  readDer,
  timeOf,
} from '../../lib/formats/asn1/der-reader.ts';

const seeded = { seed: 14, numRuns: 100 };
const byLibrary = (bytes) => fromBER(bytes).result;

test('asn1js and the reader agree with the writer on integers, OIDs, times and lengths', () => {
  const arcs = fc.array(fc.nat(), { minLength: 1, maxLength: 6 });
  const seconds = fc.integer({ min: 0, max: 2 ** 32 });
  const values = [fc.bigInt({ min: 0n, max: 2n ** 160n }), arcs, seconds, fc.nat(70_000)];
  const property = fc.property(...values, (number, rest, second, length) => {
    const [oid, date] = [`1.3.${rest.join('.')}`, new Date(second * 1000)];
    const whole = der.sequence(der.integer(number), der.oid(oid), der.time(date), der.octets(Buffer.alloc(length)));
    const [a, b, c, d] = byLibrary(whole).valueBlock.value;
    const expected = [number, oid, date, length];
    expect([a.toBigInt(), b.getValue(), c.toDate(), d.valueBlock.valueHexView.length]).toEqual(expected);
    const [e, f, g, h] = fieldsOf(readDer(whole));
    expect([integerOf(e), oidOf(f), timeOf(g), octetsOf(h).length]).toEqual(expected);
  });
  fc.assert(property, seeded);
});

test('a set is sorted, and a time may have a fraction', () => {
  expect(der.set(der.integer(2), undefined, der.integer(1)).toString('hex')).toBe('3106020101020102');
  const time = der.tlv(der.TAG.generalizedTime, Buffer.from('20300102030405.67891Z'));
  expect(timeOf(readDer(time)).toISOString()).toBe('2030-01-02T03:04:05.678Z');
});

test.each([
  ['nothing', ''],
  ['a length beyond the end', '3005020101'],
  ['a length of many bytes', `30ff${'ff'.repeat(127)}`],
  ['an open length that never ends', '3080020101'],
  ['deep nesting', '3080'.repeat(100_000)],
])('refuses %s', (_, hex) => {
  expect(() => readDer(Buffer.from(hex, 'hex'))).toThrow(MalformedDer);
});
