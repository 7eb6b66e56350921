import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../../', import.meta.url));

function sourcesIn(folder: string) {
  const names = readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' });
  const paths = names.filter((name) => name.endsWith('.ts')).map((name) => join(folder, name));
  return paths.map((path) => ({ path, text: readFileSync(join(root, path), 'utf8') }));
}

/** Read from the text, because a bundler would not see the imports of types. A file of ours counts as its folder. */
function importsIn(folder: string) {
  return sourcesIn(folder).flatMap(({ path, text }) =>
    [...text.matchAll(/(?:\bfrom |^import |\bimport\()'([^']+)'/gm)].map(([, name = '']) => ({
      path,
      isOurs: name.startsWith('.'),
      file: relative(root, join(root, path, '..', name)),
      target: name.startsWith('.') ? relative(root, join(root, path, '..', name)).split(sep)[0] : name,
    })),
  );
}

test.each([
  ['lib', ['lib']],
  ['functions', ['functions', 'lib']],
  ['client', ['client', 'lib']],
  ['infra', ['functions', 'infra', 'lib', 'package.json']],
])('%s imports only from %j', (folder, allowed) => {
  const own = importsIn(folder).filter(({ isOurs }) => isOurs);
  expect(own).not.toHaveLength(0);
  expect(own.filter(({ target }) => !allowed.includes(target))).toEqual([]);
});

describe('the order in docs/architecture.md', () => {
  const manual = readFileSync(join(root, 'docs/architecture.md'), 'utf8');
  const table = /^\| Floor \|.*\n(\|.*\n)+/m.exec(manual)?.[0] ?? '';
  const order = [...table.matchAll(/`((?:lib|functions)\/[^`]+)`/g)].map(([, folder]) => folder);
  const folderOf = (path: string) => path.split(sep).slice(0, 2).join('/');
  const imports = [...importsIn('lib'), ...importsIn('functions')];
  const own = imports.filter(({ isOurs }) => isOurs).map(({ path, file }) => ({ path, file }));

  test('names every folder of lib and functions, once', () => {
    const folders = new Set([...sourcesIn('lib'), ...sourcesIn('functions')].map(({ path }) => folderOf(path)));
    expect(order.filter((folder) => folders.has(folder)).toSorted()).toEqual([...folders].sort());
  });

  test('holds for every import, also of types', () => {
    const place = (path: string) => order.indexOf(folderOf(path));
    expect(own.filter(({ path, file }) => place(file) > place(path))).toEqual([]);
  });

  test('holds within a folder too: no two of its subfolders depend on each other', () => {
    const edges = own.map(({ path, file }) => [dirname(path), dirname(file)]).filter(([from, to]) => from !== to);
    const reachableFrom = (start: string) => {
      const reached = new Set([start]);
      for (const folder of reached) for (const [from, to] of edges) if (from === folder) reached.add(to);
      return reached;
    };
    const distinct = [...new Set(edges.map((edge) => edge.join(' ')))].map((edge) => edge.split(' '));
    expect(distinct.filter(([from, to]) => reachableFrom(to).has(from))).toEqual([]);
  });

  test('keeps the AWS SDK out of the floors below lib/aws', () => {
    const isBelow = (path: string) => order.indexOf(folderOf(path)) < order.indexOf('lib/aws');
    expect(imports.filter(({ path, target }) => isBelow(path) && target.startsWith('@aws-sdk/'))).toEqual([]);
  });
});

test('the client library needs nothing of AWS, and no package but the one that verifies ECDSA', () => {
  const isFitFile = (file: string) =>
    /^(client|lib\/(basics|algorithms|certificates|revocation|timestamps|pdf|documents))\//.test(file);
  const unfit = importsIn('client').filter(({ isOurs, file, target }) =>
    isOurs ? !isFitFile(file.replaceAll(sep, '/')) : !/^(node:|@noble\/curves)/.test(target),
  );
  expect(unfit).toEqual([]);
});

test('lib knows nothing of HTTP events', () => {
  expect(importsIn('lib').filter(({ target }) => /^(aws-lambda|@middy\/)/.test(target))).toEqual([]);
});

test.each(['lib', 'functions'])('%s imports nothing that is for the sandbox, the CLI or the stack', (folder) => {
  const foreign = /^(dynalite|@noble\/curves|commander|@inquirer|aws-cdk|constructs|esbuild|vitest)/;
  expect(importsIn(folder).filter(({ target }) => foreign.test(target))).toEqual([]);
});

test('lib names no vendor and never asks for the dialect, beyond declaring the setting', () => {
  const telling = /trident|trustedx|safelayer|entrust|cleverbase|vidua|alison|certisur|v2Dialect|\.dialect\b/i;
  const mentions = sourcesIn('lib').flatMap(({ path, text }) =>
    text.split('\n').flatMap((line) => (telling.test(line) ? { path, line: line.trim() } : [])),
  );
  const isSetting = ({ path, line }: (typeof mentions)[number]) =>
    path === join('lib', 'aws', 'settings.ts') && line.startsWith('v2Dialect: ');
  expect(mentions.filter((mention) => !isSetting(mention))).toEqual([]);
});
