import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../../', import.meta.url));

const SOURCE_FOLDERS = ['lib', 'functions', 'client', 'cli', 'infra'];

const isFreeOfAws = (file: string) => /^lib\/(basics|formats)\//.test(file.replaceAll(sep, '/'));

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

describe('the tree of folders', () => {
  const imports = SOURCE_FOLDERS.flatMap(importsIn);

  /** Where the paths part. A folder's own files count as one more of its subfolders. */
  function foldersThatPart(from: string, to: string) {
    const [one, other] = [dirname(from).split(sep), dirname(to).split(sep)];
    let depth = 0;
    while (depth < one.length && one[depth] === other[depth]) depth++;
    return [one, other].map((folders) => folders.slice(0, depth + 1).join('/'));
  }

  test('has no circle of imports at any depth, even of types', () => {
    const pairs = imports.filter(({ isOurs }) => isOurs).map(({ path, file }) => foldersThatPart(path, file).join(' '));
    const edges = [...new Set(pairs)].map((pair) => pair.split(' ')).filter(([from, to]) => from !== to);
    const reachableFrom = (start: string) => {
      const reached = new Set([start]);
      for (const folder of reached) for (const [from, to] of edges) if (from === folder) reached.add(to);
      return reached;
    };
    expect(edges).toContainEqual(['lib/signing', 'lib/records']);
    expect(edges.filter(([from, to]) => reachableFrom(to).has(from))).toEqual([]);
  });

  test('has no folder of twenty files, and none called common', () => {
    const folders = SOURCE_FOLDERS.flatMap(sourcesIn).map(({ path }) => dirname(path));
    const isCrowded = (folder: string) => folders.filter((each) => each === folder).length >= 20;
    expect([...new Set(folders)].filter((each) => isCrowded(each) || each.split(sep).includes('common'))).toEqual([]);
  });

  test('keeps AWS out of lib/basics and lib/formats', () => {
    const unfit = [...importsIn('lib/basics'), ...importsIn('lib/formats')].filter(({ isOurs, file, target }) =>
      isOurs ? !isFreeOfAws(file) : target.startsWith('@aws-sdk/'),
    );
    expect(unfit).toEqual([]);
  });
});

test('the client library needs nothing of AWS, and no package but the one that verifies ECDSA', () => {
  const unfit = importsIn('client').filter(({ isOurs, file, target }) =>
    isOurs ? !(target === 'client' || isFreeOfAws(file)) : !/^(node:|@noble\/curves)/.test(target),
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
    path === join('lib', 'aws', 'runtime', 'settings.ts') && line.startsWith('v2Dialect: ');
  expect(mentions.filter((mention) => !isSetting(mention))).toEqual([]);
});
