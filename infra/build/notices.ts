import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;
const NOTICE_FILE = /^(licen[cs]e|copying|notice|copyrightnotice|third.?party)/i;

/** The licence texts of every package that has a file among `inputs`, which are relative to `root`. */
export function licenceNotices(root: string, inputs: string[]): string {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input)?.[0] ?? []));
  const sections = new Set([...folders].map((folder) => noticeOf(join(root, folder))));
  const heading = 'The bundles in this folder hold code from the packages below.';
  return `${[heading, ...[...sections].sort()].join(`\n\n${'='.repeat(80)}\n`)}\n`;
}

function noticeOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && NOTICE_FILE.test(entry.name))
    .map((entry) => readFileSync(join(folder, entry.name), 'utf8').trim());
  if (texts.length === 0 && !license) throw new Error(`${name} states no licence, so it cannot be bundled`);
  const body = texts.length > 0 ? texts : [...copyrightInReadme(folder), `https://spdx.org/licenses/${license}.html`];
  return [`${name} ${version} (${license ?? 'see below'})`, ...body].join('\n\n');
}

/** For the few packages that ship no licence file. */
function copyrightInReadme(folder: string): string[] {
  const readme = join(folder, 'README.md');
  return existsSync(readme) ? (readFileSync(readme, 'utf8').match(/^.*\bCopyright\b.*$/gm) ?? []) : [];
}
