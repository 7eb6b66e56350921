import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const root = new URL('../../', import.meta.url);
const inDocs = readdirSync(new URL('docs', root), { recursive: true }).map((name) => `docs/${name}`);
const pages = ['README.md', ...inDocs].filter((path) => path.endsWith('.md'));

// A clone has no kms-csc on the PATH. The two exceptions are texts that the service writes.
const BARE_COMMAND = /(?<!npx )(?<![\w/.-])kms-csc (?!deployment id|approval 1)[a-z]+/g;

test('every command in the manual starts with npx', () => {
  const bare = pages.flatMap((page) => {
    const text = readFileSync(new URL(page, root), 'utf8');
    return [...text.matchAll(BARE_COMMAND)].map(([command]) => `${page}: ${command}`);
  });
  expect(pages).toContain('docs/guides/go-live.md');
  expect(bare).toEqual([]);
});
