import { isRefusal, Refusal } from '../../basics/errors.ts';
import { visibleAppearance } from '../../formats/documents/pades/visible.ts';
import type { DocumentRequest } from '../../formats/documents/types.ts';
import type { DocumentItem } from './as-approved.ts';

/** Turns each item's `field` and `visible` into what the engine takes. The signer never sees the page with the drawing. */
export async function withAppearances(items: DocumentItem[], certificate: Uint8Array | undefined, time: Date) {
  const requests: DocumentRequest[] = [];
  for (const item of items) {
    const { field, visible, properties, label } = item;
    try {
      const drawn = certificate && visible && (await visibleAppearance({ certificate, time, properties }, visible));
      requests.push({ ...item, pdf: { field, appearance: drawn && { ...drawn, mustHideNothing: true } } });
    } catch (error) {
      if (!isRefusal(error, 'invalid_parameter')) throw error;
      throw new Refusal(error.reason, `${label}: ${error.message}`, { field: 'visible' });
    }
  }
  return requests;
}
