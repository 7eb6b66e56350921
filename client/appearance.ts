import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { linesOf } from '../lib/formats/documents/model/properties.ts';
import type { Appearance } from '../lib/formats/pdf/appearance/appearance.ts';
import { badInput } from './api/errors.ts';
import type { DocumentOptions } from './api/types.ts';
import { fontPath } from './font.ts';

/** The font and its library are loaded only for a visible signature. */
export async function appearanceFor(
  { visible, properties: { reason, place } = {} }: DocumentOptions,
  certificate: Uint8Array,
  time: Date,
): Promise<Appearance | undefined> {
  if (!visible) return undefined;
  const { page, box } = visible === true ? { page: undefined, box: undefined } : visible;
  if (box && !(Number.isFinite(box.x + box.y + box.width + box.height) && box.width > 0 && box.height > 0)) {
    throw badInput('The box must have the numbers x, y, width and height, with a width and a height above 0.');
  }
  const { textAppearance } = await import('../lib/formats/pdf/appearance/text-appearance.ts');
  const location = place && linesOf(place).join(', ');
  const text = textAppearance(readFileSync(fontPath()), { name: nameIn(certificate), time, reason, location });
  return { ...text, page, box };
}

function nameIn(certificate: Uint8Array): string {
  const subject: Record<string, unknown> = { ...new X509Certificate(certificate).toLegacyObject().subject };
  const join = (values: unknown[]) => values.flat().filter(Boolean).join(' ');
  return join([subject.CN]) || join([subject.GN, subject.SN]) || join([subject.O]) || join(Object.values(subject));
}
