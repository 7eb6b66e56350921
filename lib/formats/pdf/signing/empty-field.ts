import { shownRectangle } from '../appearance/page-view.ts';
import type { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import { textString } from '../reading/strings.ts';
import { type Dict, dict, entry, list, name, numeral } from '../reading/values.ts';
import type { Warn } from '../structure/earlier-signatures.ts';
import type { Field } from '../structure/fields.ts';
import { FILLING_AND_SIGNING, type Restrictions } from '../structure/restrictions.ts';

interface Wish {
  field?: string | undefined;
  reason?: string | undefined;
  certify?: boolean | undefined;
}

const READ_ONLY = 1;
const REQUIRED = 1;
const NAMES_SHOWN = 10;

/** What a field's seed values can demand, in the order of the bits of their /Ff. */
const DEMANDS = 'Filter SubFilter V Reasons LegalAttestation AddRevInfo DigestMethod LockDocument AppearanceFilter';

const isSignable = ({ type, widgets }: Field) => type === 'Sig' && widgets.length > 0;

function namesOf(fields: Field[]): string {
  return fields
    .slice(0, NAMES_SHOWN)
    .map(({ name }) => JSON.stringify(name))
    .join(', ');
}

/** Whoever draws a signature beside a form's empty line has probably not been told of its field. */
export function pointOutEmptyFields(pdf: PdfDocument, fields: Field[], restrictions: Restrictions, warn: Warn): void {
  const waiting = fields
    .filter((field) => isSignable(field) && !field.signature && !(field.flags & READ_ONLY))
    .filter(({ name, widgets }) => widgets.some((each) => shownRectangle(pdf, each)) && !restrictions.lockerOf(name));
  if (waiting.length === 0) return;
  const which = waiting.length > 1 ? 'empty signature fields' : 'an empty signature field';
  warn(`the signature is in a new field, though the PDF has ${which}: ${namesOf(waiting)}. Name a field to sign in it`);
}

/** The field that the signer named, if it may be signed. */
export function emptyField(pdf: PdfDocument, fields: Field[], restrictions: Restrictions, wish: Wish): Field {
  const quoted = JSON.stringify(wish.field);
  const [field, twin] = fields.filter(({ name }) => name === wish.field);
  if (!field) {
    const names = namesOf(fields.filter((each) => isSignable(each) && !each.signature));
    throw badPdf(
      `the PDF has no field ${quoted}. ${names ? `It can be signed in ${names}` : 'It has no empty signature field'}`,
    );
  }
  if (twin) throw badPdf(`the PDF has more than one field ${quoted}`);
  if (field.signature) throw badPdf(`the field ${quoted} is already signed`);
  if (!isSignable(field)) throw badPdf(`the field ${quoted} is not a signature field`);
  if (field.flags & READ_ONLY) throw badPdf(`the field ${quoted} is read-only`);
  const locker = restrictions.lockerOf(field.name);
  if (locker !== undefined) throw badPdf(`the field ${quoted} is locked by the signature ${JSON.stringify(locker)}`);
  const unmet = unmetDemand(pdf, pdf.dict(field.dict, 'SV'), wish);
  if (unmet) throw badPdf(`the field ${quoted} makes a demand (/${unmet}) that this signature is not known to meet`);
  return field;
}

function unmetDemand(pdf: PdfDocument, seed: Dict | undefined, { reason, certify }: Wish): string | undefined {
  const listed = (key: string) => pdf.items(seed, key).map((item) => pdf.resolve(item));
  const isMet: Record<string, boolean> = {
    Filter: pdf.name(seed, 'Filter') === 'Adobe.PPKLite',
    SubFilter: listed('SubFilter').some((item) => item?.kind === 'name' && item.name === 'ETSI.CAdES.detached'),
    V: true,
    // A single full stop stands for "give no reason".
    Reasons: listed('Reasons').some((item) => pdf.text(item) === (reason || '.')),
  };
  const flags = pdf.number(seed, 'Ff') ?? 0;
  const permission = pdf.number(pdf.dict(seed, 'MDP'), 'P');
  if (permission !== undefined && permission !== (certify ? FILLING_AND_SIGNING : 0)) return 'MDP';
  if (pdf.number(pdf.dict(seed, 'Cert'), 'Ff')) return 'Cert';
  if (pdf.number(pdf.dict(seed, 'TimeStamp'), 'Ff') === REQUIRED) return 'TimeStamp';
  return DEMANDS.split(' ').find((key, bit) => flags & (1 << bit) && entry(seed, key) && !isMet[key]);
}

/** A field's lock takes effect when the signature repeats it. */
export function lockReference(pdf: PdfDocument, field: Field): Dict | undefined {
  const lock = pdf.dict(field.dict, 'Lock');
  if (!lock) return undefined;
  const locked = pdf.items(lock, 'Fields').map((item) => textString(pdf.text(item) ?? ''));
  const permission = pdf.number(lock, 'P');
  const rules = dict({
    Type: name('TransformParams'),
    V: name('1.2'),
    Action: pdf.get(lock, 'Action'),
    Fields: entry(lock, 'Fields') && list(locked),
    P: permission === undefined ? undefined : numeral(permission),
  });
  return dict({
    Type: name('SigRef'),
    TransformMethod: name('FieldMDP'),
    TransformParams: rules,
    Data: pdf.catalog.owner,
  });
}
