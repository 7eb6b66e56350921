import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';

/** DynamoDB and UTF-8 cannot hold half of a surrogate pair, though JSON can. */
export function text(longest: number) {
  return z
    .string()
    .max(longest, { error: `it is longer than ${longest} characters`, abort: true })
    .refine((value) => value.isWellFormed(), 'it is not valid Unicode');
}

export function filledText(longest: number) {
  return text(longest).min(1, 'it is empty');
}

/** Names something that may or may not exist. */
export const reference = filledText(limits.identifierLength);

export const token = z.string().min(1, 'it is empty');

export function integer(schema = z.int()) {
  return z.preprocess(
    (value) => (typeof value === 'string' && /^-?\d{1,15}$/.test(value) ? Number(value) : value),
    schema,
  );
}

export const flag = z.preprocess(
  (value) => (value === 'true' || value === 'false' ? value === 'true' : value),
  z.boolean(),
);
