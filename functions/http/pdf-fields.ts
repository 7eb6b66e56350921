import * as z from 'zod/mini';
import { languageOf } from '../../lib/basics/languages.ts';
import { LANGUAGE_RULE, LARGEST_SERVICE_BOX, TIME_ZONE_RULE, timeZoneOf } from '../../lib/basics/visible-signature.ts';
import { isFilledText } from './text-checks.ts';

const FIELD_NAME_LENGTH = 1000;

const side = (most: number) => z.number().check(z.positive(), z.maximum(most, `it must be at most ${most} points`));
const distance = z.number().check(z.nonnegative(), z.maximum(1e9));

const options = z.strictObject({
  page: z.optional(
    z.union([z.int().check(z.positive()), z.literal('last')], 'it must be a number from 1 up, or "last"'),
  ),
  box: z.optional(
    z.strictObject({
      x: distance,
      y: distance,
      width: side(LARGEST_SERVICE_BOX.width),
      height: side(LARGEST_SERVICE_BOX.height),
    }),
  ),
  lang: z.optional(z.string().check(z.refine(languageOf, LANGUAGE_RULE))),
  timeZone: z.optional(z.string().check(z.refine(timeZoneOf, TIME_ZONE_RULE))),
});

/** A union only says that nothing matched, so this finds what is wrong with the object. */
function causeOf(issue: z.core.$ZodIssue | undefined): string {
  return issue?.path.length ? `${issue.path.join('.')}: ${issue.message}` : 'it must be true, false or an object';
}

/** Where a PDF's signature goes, in `signDoc` and in the approval for it. `visibleTermsOf` fills in the defaults. */
export const pdfFields = {
  field: z
    .optional(z.string().check(...isFilledText(FIELD_NAME_LENGTH)))
    .check(z.describe('The empty signature field of a PDF to sign in. Without it, a new one is made.')),
  visible: z
    .optional(z.union([z.boolean(), options], { error: ({ errors }) => causeOf(errors[1]?.[0]) }))
    .check(
      z.describe(
        "Draws the signature in a PDF. The box is in points from the page's lower left corner. The defaults are the " +
          'first page, a free place at its foot, English and UTC. Only the client library takes an image or a font.',
      ),
    ),
};
