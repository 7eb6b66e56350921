import type { PdfDocument } from '../reading/document.ts';
import { beyondLimit, pdfLimits } from '../reading/refusals.ts';
import { type Dict, entry, type Value } from '../reading/values.ts';

export interface Field {
  /** With the names of its parents, joined by dots. */
  name: string;
  dict: Dict;
  /** Such as `Sig` or `Tx`. A field that only groups others has none. */
  type: string | undefined;
  flags: number;
  /** The annotations that show it. Usually that is the field itself. */
  widgets: Dict[];
  /** Of a signature field that is signed. */
  signature: Dict | undefined;
}

/** Every field of the form, parents before their children. */
export function fieldsOf(pdf: PdfDocument): Field[] {
  const fields: Field[] = [];
  const seen = new Set<Dict>();
  function walk(value: Value, parent: Field | undefined, depth: number): void {
    const dict = pdf.asDict(value);
    if (!dict || seen.has(dict)) return;
    if (depth > pdfLimits.depth) throw beyondLimit('depth');
    seen.add(dict);
    const ownName = pdf.text(entry(dict, 'T'));
    const kids = pdf.items(dict, 'Kids');
    const type = pdf.name(dict, 'FT') ?? parent?.type;
    const signature = type === 'Sig' ? pdf.dict(dict, 'V') : undefined;
    if (parent && ownName === undefined && kids.length === 0 && (!signature || parent.signature)) {
      parent.widgets.push(dict);
      return;
    }
    const name = [parent?.name, ownName].filter(Boolean).join('.');
    if (name.length > pdfLimits.fieldNameLength) throw beyondLimit('fieldNameLength');
    pdf.budget.spend('totalBytes', name.length);
    const flags = pdf.number(dict, 'Ff') ?? parent?.flags ?? 0;
    const field = { name, dict, type, flags, signature, widgets: kids.length === 0 ? [dict] : [] };
    fields.push(field);
    for (const kid of kids) walk(kid, field, depth + 1);
  }
  for (const field of pdf.items(pdf.dict(pdf.catalog, 'AcroForm'), 'Fields')) walk(field, undefined, 0);
  return fields;
}

export function unusedFieldName(fields: Field[], stem: string): string {
  const taken = new Set(fields.map(({ name }) => name.split('.', 1)[0]));
  let number = 1;
  while (taken.has(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}
