import type { PdfDocument } from '../../../pdf/reading/document.ts';
import { type Dict, entry, serialize, type Value } from '../../../pdf/reading/values.ts';
import { type Field, fieldsOf } from '../../../pdf/structure/fields.ts';

const READ_ONLY = 1;
const PUSH_BUTTON = 1 << 16;

/** What filling in a field, ticking a box and signing in a field may change in the field, and in its widgets. */
const freeKeys = {
  filled: { field: ['V', 'I', 'M', 'DA'], widget: ['AP', 'M', 'DA'] },
  ticked: { field: ['V', 'M'], widget: ['AS', 'M'] },
  signed: { field: ['V', 'M', 'Lock', 'TU', 'DA'], widget: 'AP AS M F MK DA DR TU Contents StructParent'.split(' ') },
};

/** A widget's text and flags. In a page or an attachment that poses as a widget, they hold its content. */
const SIMPLE_KEYS = ['Contents', 'F'];

/** A field of the earlier revision, and what has become of it. */
interface Kept {
  old: Field;
  now: Field;
  act: keyof typeof freeKeys | undefined;
}

/** What was done to a PDF's form between two revisions. */
export class FormChanges {
  /** Each as the later revision has it. */
  readonly filled: Field[] = [];
  /** With a signature or a time stamp, in an old field or a new one. */
  readonly signed: Field[] = [];
  /** The new signature fields, signed or empty. */
  readonly added: Field[] = [];
  readonly wasSigned: boolean;
  readonly #kept = new Map<Dict, Kept>();
  readonly #addedParts = new Set<Dict | undefined>();
  readonly #before: PdfDocument;
  readonly #after: PdfDocument;

  constructor(before: PdfDocument, after: PdfDocument) {
    this.#before = before;
    this.#after = after;
    const oldFields = fieldsOf(before);
    this.wasSigned = oldFields.some(({ signature }) => signature);
    // Fields that share a name are paired in their order.
    const earlier = new Map<string, Field[]>();
    for (const field of oldFields.reverse()) earlier.get(field.name)?.push(field) ?? earlier.set(field.name, [field]);
    const fields = fieldsOf(after);
    for (const now of fields) {
      const old = earlier.get(now.name)?.pop();
      if (old) this.#keep(old, now);
    }
    // From the end, so that a field that only groups others comes after them.
    for (const now of fields.filter(({ name }) => !earlier.has(name)).reverse()) this.#add(now);
  }

  /** The field that this dictionary of the earlier revision is, or shows. */
  nameOf(old: Dict): string | undefined {
    return this.#kept.get(old)?.old.name;
  }

  /** Whether this is a new signature field, a widget of one, or a group of nothing else. */
  isAdded(value: Value | undefined): boolean {
    return this.#addedParts.has(this.#after.asDict(value));
  }

  /** Whether filling or signing explains a change to this entry of a field or a widget. */
  explains(old: Dict, now: Dict, key: string): boolean {
    const kept = this.#kept.get(old);
    if (!kept?.act) return false;
    const isField = old === kept.old.dict && now === kept.now.dict;
    const isWidget = kept.now.widgets[kept.old.widgets.indexOf(old)] === now;
    if (key === 'Ff') return isField && (kept.old.flags | READ_ONLY) === (kept.now.flags | READ_ONLY);
    const holdsMore = (value: Value | undefined) => value?.kind === 'dict' || value?.kind === 'list';
    if (SIMPLE_KEYS.includes(key) && [this.#before.get(old, key), this.#after.get(now, key)].some(holdsMore)) {
      return false;
    }
    const { field, widget } = freeKeys[kept.act];
    return (isField && field.includes(key)) || (isWidget && widget.includes(key));
  }

  #keep(old: Field, now: Field): void {
    const act = this.#actOn(old, now);
    if (act) (act === 'signed' ? this.signed : this.filled).push(now);
    for (const dict of [old.dict, ...old.widgets]) this.#kept.set(dict, { old, now, act });
  }

  #actOn(old: Field, now: Field): Kept['act'] {
    if (old.type === 'Sig') return !old.signature && now.signature ? 'signed' : undefined;
    const isButton = old.type === 'Btn';
    const isFillable = isButton ? !(old.flags & PUSH_BUTTON) : old.type === 'Tx' || old.type === 'Ch';
    if (!isFillable || old.flags & READ_ONLY || old.widgets.length === 0) return undefined;
    if (fieldValue(this.#before, old) === fieldValue(this.#after, now)) return undefined;
    return isButton ? 'ticked' : 'filled';
  }

  #add(field: Field): void {
    const pdf = this.#after;
    const { dict, type, widgets, signature } = field;
    // No action, no list of files or scripts, no other kind of annotation, and no key twice for a viewer to choose from.
    const isPlain = (each: Dict) =>
      !['A', 'AA', 'Names'].some((key) => entry(each, key)) &&
      (pdf.name(each, 'Subtype') ?? 'Widget') === 'Widget' &&
      new Set(each.entries.map(([{ name }]) => name)).size === each.entries.length;
    if (!isPlain(dict)) return;
    if (type === 'Sig' && widgets.length > 0 && widgets.every(isPlain)) {
      this.added.push(field);
      if (signature) this.signed.push(field);
      for (const widget of widgets) this.#addedParts.add(widget);
    }
    const kids = pdf.items(dict, 'Kids');
    // A group that could be drawn as an annotation is more than a group.
    if (kids.length > 0 && !entry(dict, 'Rect') && kids.every((kid) => this.isAdded(kid))) this.#addedParts.add(dict);
  }
}

/** As text. A box that is not ticked has none. */
export function fieldValue(pdf: PdfDocument, { dict }: Field): string {
  const value = pdf.get(dict, 'V');
  if (!value) return '';
  if (value.kind === 'name') return value.name === 'Off' ? '' : value.name;
  if (value.kind === 'list') return value.items.map((item) => pdf.text(item)).join('\n');
  return pdf.text(value) ?? serialize(value);
}
