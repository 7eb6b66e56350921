import type { PdfDocument } from '../reading/document.ts';
import { type Dict, entry } from '../reading/values.ts';
import type { Field } from './fields.ts';

/** What the signatures of a file allow after them. */
export interface Restrictions {
  isSigned: boolean;
  /** A certification, or a lock such as that of DocuSign's seal, states which changes are permitted. */
  limitsChanges: boolean;
  /** Who allows no further signature, in words. */
  finalSignature: string | undefined;
  /** The signed field whose lock covers a field of that name. */
  lockerOf(name: string): string | undefined;
}

const NO_CHANGES = 1;
export const FILLING_AND_SIGNING = 2;

function transformsOf(pdf: PdfDocument, signature: Dict | undefined, method: 'DocMDP' | 'FieldMDP') {
  const references = pdf.items(signature, 'Reference').map((item) => pdf.asDict(item));
  return references
    .filter((reference) => pdf.name(reference, 'TransformMethod') === method)
    .map((reference) => pdf.dict(reference, 'TransformParams'));
}

/** The permission of a signature that certifies. */
export function docMdpOf(pdf: PdfDocument, signature: Dict | undefined): number | undefined {
  return transformsOf(pdf, signature, 'DocMDP').map((rules) => pdf.number(rules, 'P') ?? FILLING_AND_SIGNING)[0];
}

export function restrictionsOf(pdf: PdfDocument, fields: Field[]): Restrictions {
  const certification = pdf.dict(pdf.dict(pdf.catalog, 'Perms'), 'DocMDP');
  const signed = fields
    .filter(({ signature }) => signature)
    .map(({ name, dict, signature }) => ({
      name,
      permission: docMdpOf(pdf, signature),
      locks: [...transformsOf(pdf, signature, 'FieldMDP'), pdf.dict(dict, 'Lock')],
    }));
  const final = signed.find(
    ({ permission, locks }) => permission === NO_CHANGES || locks.some((lock) => pdf.number(lock, 'P') === NO_CHANGES),
  );
  const unnamed = docMdpOf(pdf, certification) === NO_CHANGES ? 'a signature' : undefined;
  return {
    isSigned: signed.length > 0 || !!certification,
    limitsChanges:
      !!certification ||
      signed.some(({ permission, locks }) => permission !== undefined || locks.some((lock) => entry(lock, 'P'))),
    finalSignature: final ? `the signature ${JSON.stringify(final.name)}` : unnamed,
    lockerOf: (name) => signed.find(({ locks }) => locks.some((lock) => covers(pdf, lock, name)))?.name,
  };
}

function covers(pdf: PdfDocument, lock: Dict | undefined, name: string): boolean {
  if (!entry(lock, 'Action')) return false;
  const listed = pdf.items(lock, 'Fields').map((item) => pdf.text(item));
  const isListed = listed.some((each) => name === each || name.startsWith(`${each}.`));
  const action = pdf.name(lock, 'Action');
  return action === 'All' || (action === 'Include' ? isListed : !isListed);
}
