import { fileURLToPath } from 'node:url';
import { mavenClasspath, QUICK_JVM, requireJava } from './java.ts';
import { run, withFiles } from './run.ts';
import type { Flavour } from './sample-standards.ts';

/** The rules of its standard that each file breaks, by veraPDF. Starting it takes seconds, so give it many at once. */
export async function brokenRulesOf(cases: { flavour: Flavour; pdf: Uint8Array }[]): Promise<string[][]> {
  const program = fileURLToPath(new URL('verapdf/BrokenRules.java', import.meta.url));
  const pairs = cases.flatMap(({ flavour }, place) => [flavour.replace(/^A-|-/, '').toLowerCase(), `${place}.pdf`]);
  const args = [...QUICK_JVM, '-cp', await mavenClasspath('verapdf'), program, ...pairs];
  const files = Object.fromEntries(cases.map(({ pdf }, place) => [`${place}.pdf`, pdf]));
  const output = await withFiles(files, async (cwd) => run(await requireJava(), args, { cwd }));
  const reports = [...output.matchAll(/^broken:(.*)$/gm)].map(([, rules]) => rules.split(' ').filter(Boolean));
  if (reports.length !== cases.length) throw new Error(`veraPDF did not report on every file:\n${output}`);
  return reports;
}
