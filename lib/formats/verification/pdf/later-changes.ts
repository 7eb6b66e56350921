import type { PdfDocument } from '../../pdf/reading/document.ts';
import { type Field, fieldsOf } from '../../pdf/structure/fields.ts';
import { docMdpOf, FILLING_AND_SIGNING, restrictionsOf } from '../../pdf/structure/restrictions.ts';
import { type Problem, problem } from '../model/problems.ts';
import {
  coversHalfAPage,
  drawsSomething,
  hasTwoTexts,
  isDrawnAnew,
  isVisible,
  showsItsValue,
} from './changes/appearances.ts';
import { changesBetween, type Part } from './changes/compare.ts';

const partNames = {
  page: 'a page',
  annotation: 'an annotation',
  document: 'the structure of the PDF',
  metadata: 'its metadata',
};
const theField = ({ name }: { name: string }) => `the field ${JSON.stringify(name)}`;

/** Judges what the file has gained since `signed`, the revision that a signature covers. */
export function checkLaterChanges(signed: PdfDocument, file: PdfDocument) {
  const { form, changed } = changesBetween(signed, file);
  const fields = fieldsOf(signed);
  const { finalSignature, lockerOf } = restrictionsOf(signed, fields);
  const permissions = fields.flatMap(
    ({ signature, dict }) =>
      (signature && (docMdpOf(signed, signature) ?? signed.number(signed.dict(dict, 'Lock'), 'P'))) ?? [],
  );
  const isStamp = ({ signature }: Field) => file.name(signature, 'SubFilter') === 'ETSI.RFC3161';
  const signatures = form.signed.filter((field) => !isStamp(field));

  /** The certification or the lock that forbids a change to this part. */
  function forbidder(part: Part, isFilling: boolean): string | undefined {
    const locker = part.kind === 'field' ? lockerOf(part.name) : undefined;
    if (locker !== undefined) return `the signature ${JSON.stringify(locker)}`;
    const mayAnnotate = part.kind === 'annotation' && permissions.every((each) => each > FILLING_AND_SIGNING);
    return finalSignature ?? (permissions.length > 0 && !isFilling && !mayAnnotate ? 'its certification' : undefined);
  }
  function judge(part: Part, what: string, isFilling: boolean): Problem[] {
    const who = forbidder(part, isFilling);
    if (who) return [problem('forbidden-change', `${what} afterwards, which ${who} forbids`)];
    return isFilling ? [] : [problem('later-change', `${what} after it was signed`)];
  }
  const asPart = (field: Field): Part =>
    form.added.includes(field) ? { kind: 'document' } : { kind: 'field', name: field.name };
  const doubts = (suspects: Field[], what: string) =>
    suspects.map((field) => problem('later-change', `${theField(field)} ${what}`));

  const empty = form.added.filter(({ signature }) => !signature);
  const filledFields = form.filled.map(({ name }) => name);
  const redrawn = isDrawnAnew(signed) === isDrawnAnew(file) ? [] : fields;
  const problems = [
    ...changed
      .filter(({ kind }) => kind !== 'metadata')
      .flatMap((part) =>
        judge(part, `${part.kind === 'field' ? theField(part) : partNames[part.kind]} was changed`, false),
      ),
    ...form.filled.flatMap((field) => judge(asPart(field), `${theField(field)} was filled in`, true)),
    ...signatures.flatMap((field) => judge(asPart(field), `${theField(field)} was signed`, true)),
    ...empty.flatMap((field) => judge(asPart(field), `${theField(field)} was added`, true)),
    ...doubts(
      form.filled.filter((field) => !showsItsValue(file, field)),
      'was filled in afterwards, and shows something else than its value',
    ),
    ...doubts(
      redrawn.filter((field) => !filledFields.includes(field.name) && hasTwoTexts(signed, field)),
      'is now drawn in another way, and shows another text than when it was signed',
    ),
    ...doubts(
      [
        ...empty.filter((field) => drawsSomething(file, field)),
        ...form.signed.filter((field) => isStamp(field) && isVisible(file, field)),
      ],
      'holds no signature, and now draws on a page',
    ),
    ...doubts(
      signatures.filter((field) => isVisible(file, field) && coversHalfAPage(file, field)),
      'was signed afterwards, and hides more than half of a page',
    ),
  ];
  return { problems, filledFields };
}
