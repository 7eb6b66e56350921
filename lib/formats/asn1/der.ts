// Writes DER from parts that are already encoded. Certificates, tokens and CRLs are signed, so a structure that holds
// one must take its bytes as they are, and a schema library would decode and encode them again.

export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  bits: 0x03,
  octets: 0x04,
  null: 0x05,
  oid: 0x06,
  enumerated: 0x0a,
  utf8: 0x0c,
  numeric: 0x12,
  printable: 0x13,
  teletex: 0x14,
  ia5: 0x16,
  utcTime: 0x17,
  generalizedTime: 0x18,
  universal: 0x1c,
  bmp: 0x1e,
  sequence: 0x30,
  set: 0x31,
  /** Add the number: `[2]` around bytes is `TAG.context + 2`. */
  context: 0x80,
  /** Add the number: `[2]` around other values is `TAG.constructedContext + 2`. */
  constructedContext: 0xa0,
} as const;

/** An optional field that is absent is left out. */
type Part = Uint8Array | undefined;

const isPresent = (part: Part) => part !== undefined;

export function tlv(tag: number, ...parts: Part[]): Buffer {
  const present = parts.filter(isPresent);
  const length = present.reduce((sum, part) => sum + part.length, 0);
  if (length < 0x80) return Buffer.concat([Uint8Array.of(tag, length), ...present]);
  const digits = bigEndian(length);
  return Buffer.concat([Uint8Array.of(tag, 0x80 + digits.length), digits, ...present]);
}

export const NULL = tlv(TAG.null);
export const sequence = (...parts: Part[]): Buffer => tlv(TAG.sequence, ...parts);
export const set = (...parts: Part[]): Buffer => tlv(TAG.set, ...parts.filter(isPresent).sort(Buffer.compare));
export const tagged = (number: number, ...parts: Part[]): Buffer => tlv(TAG.constructedContext + number, ...parts);
export const octets = (bytes: Uint8Array): Buffer => tlv(TAG.octets, bytes);
export const bits = (bytes: Uint8Array): Buffer => tlv(TAG.bits, Uint8Array.of(0), bytes);
export const utf8 = (text: string): Buffer => tlv(TAG.utf8, Buffer.from(text));
export const printable = (text: string): Buffer => tlv(TAG.printable, Buffer.from(text, 'ascii'));
export const ia5 = (text: string): Buffer => tlv(TAG.ia5, Buffer.from(text, 'ascii'));
export const boolean = (value: boolean): Buffer => tlv(TAG.boolean, Uint8Array.of(value ? 0xff : 0));
export const algorithm = (id: string, parameters?: Uint8Array): Buffer => sequence(oid(id), parameters);

/** The same value under another tag, as an IMPLICIT field has it. */
export function retag(tag: number, value: Uint8Array): Buffer {
  return Buffer.concat([Uint8Array.of(tag), value.subarray(1)]);
}

/** Of zero or more. A first bit that is set would read as a minus sign, so it gets a zero byte in front. */
export function integer(value: number | bigint): Buffer {
  if (value < 0) throw new RangeError('A negative integer cannot be written.');
  const digits = bigEndian(value);
  return tlv(TAG.integer, digits.readInt8() < 0 ? Uint8Array.of(0) : undefined, digits);
}

export function oid(dotted: string): Buffer {
  const [first = 0n, second = 0n, ...rest] = dotted.split('.').map(BigInt);
  return tlv(TAG.oid, ...[first * 40n + second, ...rest].map(base128));
}

export function generalizedTime(date: Date): Buffer {
  return tlv(TAG.generalizedTime, Buffer.from(timeDigits(date)));
}

/** The `Time` of RFC 5280, whose year has two digits until 2049. */
export function time(date: Date): Buffer {
  const year = date.getUTCFullYear();
  return year < 1950 || year > 2049 ? generalizedTime(date) : tlv(TAG.utcTime, Buffer.from(timeDigits(date).slice(2)));
}

function timeDigits(date: Date): string {
  return date.toISOString().replace(/[-:T]|\.\d+/g, '');
}

function bigEndian(value: number | bigint): Buffer {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 ? `0${hex}` : hex, 'hex');
}

function base128(arc: bigint): Uint8Array {
  const digits = [Number(arc & 0x7fn)];
  for (let rest = arc >> 7n; rest > 0n; rest >>= 7n) digits.unshift(0x80 + Number(rest & 0x7fn));
  return Uint8Array.from(digits);
}
