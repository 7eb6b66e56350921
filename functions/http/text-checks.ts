import * as z from 'zod/mini';

// Checks and not schemas, so that both zod and zod/mini can take them. The signing function has only zod/mini, which
// loads much faster.

/** DynamoDB and UTF-8 cannot hold half of a surrogate pair, though JSON can. */
export function isText(longest: number): z.core.$ZodCheck<string>[] {
  return [
    z.maxLength(longest, { error: `it is longer than ${longest} characters`, abort: true }),
    z.refine((value: string) => value.isWellFormed(), 'it is not valid Unicode'),
  ];
}

export function isFilledText(longest: number): z.core.$ZodCheck<string>[] {
  return [...isText(longest), z.minLength(1, 'it is empty')];
}
