import * as z from 'zod';
import { limits } from '../../lib/basics/limits.ts';
import type { Members } from '../http/body.ts';
import { filledText, integer } from '../http/fields.ts';
import { jsonBody } from '../http/input.ts';

/** An id that an admin chooses. It must survive a URL path and a line of a log. */
export const identifier = filledText(limits.identifierLength)
  .refine((id) => !/\p{Cc}/u.test(id), 'it holds a control character')
  .refine((id) => id === id.trim(), 'it starts or ends with a space')
  .refine((id) => id !== '.' && id !== '..', 'it cannot be written in a URL path');

/** An id that is also typed on a command line. */
export const plainId = filledText(limits.identifierLength).regex(
  /^\w[\w.-]*$/,
  'use letters, digits, ".", "_" and "-"',
);

export const displayName = filledText(limits.nameLength);
export const secret = filledText(limits.secretLength);
export const status = z.enum(['enabled', 'disabled']);

export function listOf<Item>(item: z.ZodType<Item>) {
  return z.array(item).max(limits.listEntries, `it has more than ${limits.listEntries} entries`);
}

export const passkeyView = z.object({
  id: z.string(),
  name: z.string().optional(),
  publicKey: z.string(),
  createdAt: z.string(),
});

export const pageFields = {
  maxResults: integer(z.int().min(1).max(limits.pageSize)).optional(),
  pageToken: z.string().optional(),
};

/** Strict, because a misspelt member would leave a client enabled or a key without its PIN. `null` removes. */
export function patchBody<Shape extends z.ZodRawShape>(shape: Shape, check?: (members: Members) => void) {
  return jsonBody(z.strictObject(shape).partial(), {
    prepare(members) {
      check?.(members);
      return members;
    },
  });
}
