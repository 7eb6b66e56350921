import { type VerifyOptions, verifyDocument } from '../../client/index.ts';

/** The verdict and then the code of each problem, such as `invalid revoked`. */
export async function outcomeOf(file: Uint8Array, options: VerifyOptions): Promise<string> {
  const report = await verifyDocument(file, options);
  const codes = [report, ...report.signatures].flatMap(({ problems }) => problems.map(({ code }) => code));
  return [report.verdict, ...new Set(codes)].join(' ');
}
