import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';
import { isFilledText, isText } from './text-checks.ts';

export const text = (longest: number) => z.string().check(...isText(longest));

export const filledText = (longest: number) => z.string().check(...isFilledText(longest));

const SHORTEST_PIN = 4;

export const newPin = filledText(limits.secretLength).min(
  SHORTEST_PIN,
  `it is shorter than ${SHORTEST_PIN} characters`,
);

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
