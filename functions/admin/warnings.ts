import * as z from 'zod';

export const warningsField = z
  .array(z.string())
  .optional()
  .describe('Sentences about what was accepted but is probably not wanted. Absent when there are none.');

/** Adds the warnings that follow from what is stored. They come with every view of the item, so `doctor` sees them. */
export function withWarnings<View extends object>(view: View, standing: (string | false | undefined)[]): View {
  const warnings = standing.filter(Boolean);
  return warnings.length > 0 ? { ...view, warnings } : view;
}
