import { charge } from '../../basics/work-budget.ts';
import { TAG } from './der.ts';

// Reads one level at a time, and copies nothing. The libraries build an object for every value at once, which a CRL of
// 50,000 entries cannot afford. BER's open lengths are read too, because some time-stamp services send them.

const CONSTRUCTED = 0x20;
const LONG_TAG = 0x1f;
const OPEN_LENGTH = 0x80;
const LONGEST_HEADER = 8;
const DEEPEST = 32;
const LONGEST_NUMBER = 128;
const TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:\.(\d+))?Z$/;

export interface DerValue {
  tag: number;
  /** The whole value, as it was read. */
  bytes: Buffer;
  content: Buffer;
}

/** A field that is missing is as malformed as one of the wrong type, so every reader takes `undefined`. */
type Field = DerValue | undefined;

export class MalformedDer extends Error {
  override readonly name = 'MalformedDer';
}

/** Runs a parser, and turns malformed input into the caller's own error. */
export function readOr<Result>(read: () => Result, refusal: (cause: MalformedDer) => Error): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof MalformedDer ? refusal(error) : error;
  }
}

/** The value at the start of `bytes`. What follows it is ignored, such as the padding of a PDF signature. */
export function readDer(bytes: Uint8Array): DerValue {
  return readAt(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength), 0, 0);
}

/** Where the content of the value at `start` lies. One of open length has no `to`, and ends with two zero bytes. */
export function headerAt(bytes: Uint8Array, start: number, depth: number): { tag: number; from: number; to?: number } {
  charge('entry');
  const tag = bytes[start];
  const first = bytes[start + 1];
  if (!tag || first === undefined || (tag & LONG_TAG) === LONG_TAG || depth > DEEPEST) throw new MalformedDer();
  const from = start + 2 + Math.max(0, first - OPEN_LENGTH);
  if (from > Math.min(bytes.length, start + LONGEST_HEADER)) throw new MalformedDer();
  if (first === OPEN_LENGTH && isConstructed(tag)) return { tag, from };
  let length = first < OPEN_LENGTH ? first : 0;
  for (let place = start + 2; place < from; place++) length = length * 256 + (bytes[place] ?? 0);
  if (first === OPEN_LENGTH || from + length > bytes.length) throw new MalformedDer();
  return { tag, from, to: from + length };
}

function readAt(bytes: Buffer, start: number, depth: number): DerValue {
  const { tag, from, to } = headerAt(bytes, start, depth);
  if (to !== undefined) return { tag, bytes: bytes.subarray(start, to), content: bytes.subarray(from, to) };
  let end = from;
  while (bytes[end] !== 0 || bytes[end + 1] !== 0) end += readAt(bytes, end, depth + 1).bytes.length;
  return { tag, bytes: bytes.subarray(start, end + 2), content: bytes.subarray(from, end) };
}

export function required(value: Field, tag?: number): DerValue {
  if (!value || (tag !== undefined && value.tag !== tag)) throw new MalformedDer();
  return value;
}

export function isConstructed(tag: number): boolean {
  return (tag & CONSTRUCTED) !== 0;
}

export function* eachField(value: Field): Generator<DerValue> {
  const { tag, content } = required(value);
  if (!isConstructed(tag)) throw new MalformedDer();
  for (let place = 0; place < content.length; ) {
    const field = readAt(content, place, 0);
    place += field.bytes.length;
    yield field;
  }
}

export function fieldsOf(value: Field): DerValue[] {
  return [...eachField(value)];
}

/** The field `[number]`, if it is there. */
export function taggedField(fields: DerValue[], number: number): Field {
  return fields.find(({ tag }) => (tag | CONSTRUCTED) === TAG.constructedContext + number);
}

export function oidOf(value: Field): string {
  const { content } = required(value, TAG.oid);
  if (content.length > LONGEST_NUMBER || (content.at(-1) ?? 0x80) & 0x80) throw new MalformedDer();
  charge('token', content.length);
  const arcs: bigint[] = [];
  let arc = 0n;
  for (const byte of content) {
    arc = (arc << 7n) + BigInt(byte & 0x7f);
    if (byte & 0x80) continue;
    arcs.push(arc);
    arc = 0n;
  }
  const [joined = 0n, ...rest] = arcs;
  const first = joined < 80n ? joined / 40n : 2n;
  return [first, joined - first * 40n, ...rest].join('.');
}

/** Of an INTEGER or an ENUMERATED. */
export function integerOf(value: Field): bigint {
  const { content } = value?.tag === TAG.enumerated ? value : required(value, TAG.integer);
  if (content.length === 0 || content.length > LONGEST_NUMBER) throw new MalformedDer();
  return BigInt.asIntN(content.length * 8, BigInt(`0x${content.toString('hex')}`));
}

/** BER may send an OCTET STRING in pieces. */
export function octetsOf(value: Field): Buffer {
  if (value?.tag !== TAG.octets + CONSTRUCTED) return required(value, TAG.octets).content;
  return Buffer.concat(fieldsOf(value).map((piece) => required(piece, TAG.octets).content));
}

export function bitsOf(value: Field): Buffer {
  return required(value, TAG.bits).content.subarray(1);
}

export function isTime(value: Field): boolean {
  return value?.tag === TAG.utcTime || value?.tag === TAG.generalizedTime;
}

export function timeOf(value: Field): Date {
  const text = required(value).content.toString('latin1');
  const century = value?.tag === TAG.utcTime ? (text < '50' ? '20' : '19') : '';
  const [, year, month, day, hour, minute, second, fraction = '0'] = TIME.exec(century + text) ?? [];
  const date = new Date(`${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.slice(0, 3)}Z`);
  if (!isTime(value) || !year || Number.isNaN(date.getTime())) throw new MalformedDer();
  return date;
}
