import { Refusal } from '../../basics/errors.ts';
import { withinBudget } from '../../basics/work-budget.ts';
import type { Source } from '../pdf/reading/source.ts';
import { Judge, type Policy } from './judge.ts';
import { digestOfPieces, wholeOf } from './model/content.ts';
import type { SignedFile } from './model/found.ts';
import { type Problem, problem, problemOf } from './model/problems.ts';
import type { FileReport } from './model/report.ts';
import { isPdf, readSignedFile } from './read.ts';

/** In the units of the budget of work: some seconds for any file, and more for a large one. */
const WORK_FOR_A_FILE = 10e9;
const WORK_FOR_A_BYTE = 1000;

const POSING = 'it is named as a PDF but is another kind of signature, so what a PDF viewer shows was not checked';

export function withinLimits<Result>(bytes: number, work: () => Promise<Result>): Promise<Result> {
  const refusal = () => new Refusal('too_large', 'it takes more work to check than a file of its size may');
  return withinBudget(WORK_FOR_A_FILE + WORK_FOR_A_BYTE * bytes, refusal, work);
}

/** Answers for any file. `content` is the document of a detached signature. */
export async function verifyFile(
  file: Source,
  content: Source | undefined,
  policy: Policy,
  name = '',
): Promise<FileReport> {
  try {
    return await withinLimits(file.length + (content?.length ?? 0), () => {
      const signed = readSignedFile(file, content);
      if (content) signed.problems.push(...unlessItSigns(signed, content));
      if (posesAsPdf(file, name)) signed.problems.push(problem('unsigned-part', POSING));
      return new Judge(signed, policy).report();
    });
  } catch (error) {
    return unreadable(problemOf(error));
  }
}

export function unreadable(cause: Problem): FileReport {
  return { verdict: 'indeterminate', problems: [cause], signatures: [] };
}

/** Every other format has room that is not signed, and a viewer would find a PDF in it. */
function posesAsPdf(file: Source, name: string): boolean {
  return /\.pdf$/i.test(name) && !isPdf(file) && /[\0\s]\d+[\0\s]*obj/.test(wholeOf(file).toString('latin1'));
}

/** Whoever names a document takes `valid` to be about it, also where the signature has brought its own. */
function unlessItSigns({ signatures }: SignedFile, content: Source): Problem[] {
  const claims = signatures.flatMap((each) => (each.format === 'PAdES' || each.isCountersignature ? [] : [each.claim]));
  if (claims.some((claim) => !claim?.originals)) return [];
  const digest = digestOfPieces('sha256', content.pieces());
  const originals = claims.flatMap((claim) => claim?.originals?.() ?? []);
  if (originals.some((original) => digestOfPieces('sha256', [original]).equals(digest))) return [];
  return [
    problem(
      'unsigned-part',
      'the file holds its own document, and does not sign the one that was given or lies beside it',
    ),
  ];
}
