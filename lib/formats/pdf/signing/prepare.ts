import { type Appearance, showInField, showNothing } from '../appearance/appearance.ts';
import { PdfDocument } from '../reading/document.ts';
import { badPdf } from '../reading/refusals.ts';
import type { Source } from '../reading/source.ts';
import { dateString, textString } from '../reading/strings.ts';
import { type Dict, dict, list, name, numeral } from '../reading/values.ts';
import { checkEarlierSignatures, type Warn } from '../structure/earlier-signatures.ts';
import { fieldsOf, unusedFieldName } from '../structure/fields.ts';
import { FILLING_AND_SIGNING, type Restrictions, restrictionsOf } from '../structure/restrictions.ts';
import { Update } from '../writing/update.ts';
import { emptyField, lockReference, pointOutEmptyFields } from './empty-field.ts';
import { addField } from './new-field.ts';
import { addPlaceholder, type Prepared, type Reservation, seal } from './placeholder.ts';

export type { Prepared, Reservation };

export interface SignatureOptions extends Reservation {
  time?: Date | undefined;
  name?: string | undefined;
  reason?: string | undefined;
  location?: string | undefined;
  contact?: string | undefined;
  /** The empty field to fill. Without it a new one is made, as an empty one may be meant for another party. */
  field?: string | undefined;
  /** After a certification, only filling in forms and signing are allowed. */
  certify?: boolean | undefined;
  appearance?: Appearance | undefined;
  warn?: Warn | undefined;
}

const SIGNED_AND_APPEND_ONLY = 1 | 2;

/** Appends a PAdES signature that lacks only its CMS. */
export function prepareSignature(source: Source, options: SignatureOptions): Prepared {
  const { time = new Date(), certify, appearance, warn = () => {} } = options;
  const pdf = new PdfDocument(source);
  checkEarlierSignatures(pdf, warn);
  const fields = fieldsOf(pdf);
  const restrictions = restrictionsOf(pdf, fields);
  const fieldName = options.field ?? unusedFieldName(fields, 'Signature');
  checkAllowed(pdf, restrictions, options);
  const field = options.field === undefined ? undefined : emptyField(pdf, fields, restrictions, options);

  const update = new Update(pdf);
  const references = [certify && certificationReference(), field && lockReference(pdf, field)].filter((each) => !!each);
  const optional = (text: string | undefined) => (text ? textString(text) : undefined);
  const signature = addPlaceholder(update, options.reserve, {
    Type: name('Sig'),
    SubFilter: name('ETSI.CAdES.detached'),
    M: dateString(time),
    Name: optional(options.name),
    Reason: optional(options.reason),
    Location: optional(options.location),
    ContactInfo: optional(options.contact),
    Reference: references.length > 0 ? list(references) : undefined,
  });
  if (certify) update.set(update.dictIn(pdf.catalog, 'Perms'), 'DocMDP', signature);

  if (field) {
    update.set(field.dict, 'V', signature);
    if (appearance) showInField(update, field, appearance, warn);
    else for (const widget of field.widgets) showNothing(update, widget);
  } else {
    addField(update, { fieldName, signature, appearance }, restrictions, warn);
    if (appearance) pointOutEmptyFields(pdf, fields, restrictions, warn);
  }
  markSigned(update, restrictions);
  return seal(source, update, signature, fieldName, options);
}

/** Appends a document time stamp that lacks only its token. Every certification and lock allows one. */
export function prepareTimestamp(source: Source, room: Reservation, warn: Warn = () => {}): Prepared {
  const pdf = new PdfDocument(source);
  checkEarlierSignatures(pdf, warn);
  if (pdf.cipher?.mayFillFields === false) throw badPdf('the permissions of this encrypted PDF do not allow signing');
  const fields = fieldsOf(pdf);
  const restrictions = restrictionsOf(pdf, fields);
  const fieldName = unusedFieldName(fields, 'Timestamp');
  const update = new Update(pdf);
  const stamp = addPlaceholder(update, room.reserve, { Type: name('DocTimeStamp'), SubFilter: name('ETSI.RFC3161') });
  addField(update, { fieldName, signature: stamp, isTimestamp: true }, restrictions, warn);
  markSigned(update, restrictions);
  return seal(source, update, stamp, fieldName, room);
}

function checkAllowed(pdf: PdfDocument, { finalSignature, isSigned }: Restrictions, options: SignatureOptions) {
  const isNew = options.field === undefined;
  if (finalSignature) throw badPdf(`${finalSignature} certifies the PDF and forbids further signatures`);
  if (pdf.cipher?.mayFillFields === false) throw badPdf('the permissions of this encrypted PDF do not allow signing');
  if (isNew && pdf.cipher?.mayAddFields === false)
    throw badPdf('the permissions of this encrypted PDF allow signing only in a field that it already has');
  if (options.certify && isSigned) throw badPdf('the PDF is already signed, and only a first signature can certify it');
}

function certificationReference(): Dict {
  const rules = dict({ Type: name('TransformParams'), V: name('1.2'), P: numeral(FILLING_AND_SIGNING) });
  return dict({ Type: name('SigRef'), TransformMethod: name('DocMDP'), TransformParams: rules });
}

/** Once a file is signed, validators allow no change to these flags, even where they are wrong. */
function markSigned(update: Update, { isSigned }: Restrictions): void {
  const form = update.dictIn(update.pdf.catalog, 'AcroForm');
  const flags = update.pdf.number(form, 'SigFlags') ?? 0;
  const wanted = flags | SIGNED_AND_APPEND_ONLY;
  if (!isSigned && flags !== wanted) update.set(form, 'SigFlags', numeral(wanted));
}
