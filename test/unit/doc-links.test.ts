import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('../../', import.meta.url));
const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);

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

function resolves(page: string, link: string) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(root, target)) && (anchor === undefined || anchorsIn(target).includes(anchor));
}

test('every relative link and anchor in the manual resolves', () => {
  const links = pages.flatMap((page) => relativeLinksIn(page).map((link) => ({ page, link })));
  expect(links).not.toHaveLength(0);
  expect(links.filter(({ page, link }) => !resolves(page, link))).toEqual([]);
});
