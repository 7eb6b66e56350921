import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };

const root = fileURLToPath(new URL('../../', import.meta.url));
const inDocs = readdirSync(join(root, 'docs'), { recursive: true }).map((name) => `docs/${name}`);
const pages = ['README.md', ...inDocs].filter((path) => path.endsWith('.md'));

const proseOf = (page: string) => readFileSync(join(root, page), 'utf8').replace(/^ *```.*?^ *```$/gms, '');

function relativeLinksIn(page: string) {
  const targets = [...proseOf(page).matchAll(/(?<=\]\()[^)\s]+|(?<=\b(?:src|href)=")[^"]+/g)].map(([target]) => target);
  return targets.filter((target) => !URL.canParse(target));
}

/** As GitHub makes them from headings. */
function anchorsIn(page: string) {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function targetOf(page: string, link: string) {
  const [path] = link.split('#');
  return path ? join(dirname(page), path) : page;
}

function resolves(page: string, link: string) {
  const [, anchor] = link.split('#');
  const target = targetOf(page, link);
  return existsSync(join(root, target)) && (anchor === undefined || anchorsIn(target).includes(anchor));
}

const links = pages.flatMap((page) => relativeLinksIn(page).map((link) => ({ page, link })));

test('every relative link and anchor in the manual resolves', () => {
  expect(links).not.toHaveLength(0);
  expect(links.filter(({ page, link }) => !resolves(page, link))).toEqual([]);
});

test('every link leads to a file that the tarball has too', () => {
  // npm packs the README by itself.
  const packed = ['README.md', ...manifest.files];
  const isPacked = (target: string) => packed.some((entry) => target === entry || target.startsWith(`${entry}/`));
  expect(links.filter(({ page, link }) => !isPacked(targetOf(page, link)))).toEqual([]);
});

test('the README and the index link to every page', () => {
  const linked = ['README.md', 'docs/index.md'].flatMap((page) =>
    relativeLinksIn(page).map((link) => targetOf(page, link)),
  );
  expect(pages.filter((page) => page !== 'README.md' && !linked.includes(page))).toEqual([]);
});
