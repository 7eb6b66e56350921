import { isRefusal, Refusal } from '../../basics/errors.ts';
import { visibleAppearance } from '../../formats/documents/pades/visible.ts';
import type { DocumentRequest } from '../../formats/documents/types.ts';
import type { Appearance } from '../../formats/pdf/appearance/appearance.ts';
import type { DocumentItem } from './as-approved.ts';

/** Turns each item's `field` and `visible` into what the engine takes. */
export async function withAppearances(items: DocumentItem[], certificate: Uint8Array | undefined, time: Date) {
  // Cutting the font down is most of the work, and a batch usually shows the same text in every file.
  const made = new Map<string, Appearance | undefined>();
  const requests: DocumentRequest[] = [];
  for (const item of items) {
    const key = JSON.stringify([item.visible, item.properties?.reason, item.properties?.place]);
    if (!made.has(key)) made.set(key, certificate && (await appearanceOf(item, certificate, time)));
    requests.push({ ...item, pdf: { field: item.field, appearance: made.get(key) } });
  }
  return requests;
}

async function appearanceOf({ visible, properties, label }: DocumentItem, certificate: Uint8Array, time: Date) {
  try {
    return (
      visible && { ...(await visibleAppearance({ certificate, time, properties }, visible)), mustHideNothing: true }
    );
  } catch (error) {
    if (!isRefusal(error, 'invalid_parameter')) throw error;
    throw new Refusal(error.reason, `${label}: ${error.message}`, { field: 'visible' });
  }
}
