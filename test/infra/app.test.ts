import { readdirSync, readFileSync, statSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { functionNames } from '../../functions/routes.ts';
import { bundleFunctions } from '../../infra/build/bundle-functions.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { run } from '../tools/run.ts';
import { readTemplate } from './synthesis.ts';

const root = fileURLToPath(new URL('../../', import.meta.url));
const scratch = useTemporaryDirectory();
/** The strictest of Lambda's limits for code, to which a bundle is held before it is zipped. */
const LAMBDA_ZIP_BYTES = 50_000_000;

function synth(...context: string[]) {
  const args = [
    '--no-notices',
    'synth',
    '--quiet',
    `--output=${scratch}`,
    ...context.map((pair) => `--context=${pair}`),
  ];
  const noAccount = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined, HOME: scratch };
  return run('npx', ['cdk', ...args], { cwd: root, env: { ...noAccount, CDK_DOCKER: 'false' } });
}

it('npx cdk synth needs no account, network or Docker, and takes its props from context', async () => {
  await synth('stackName=Signing', 'csc={"info":{"name":"Example"}}');
  const template = readTemplate(JSON.parse(readFileSync(join(scratch, 'Signing.template.json'), 'utf8')));
  expect(template.settings('discovery').info.name).toBe('Example');
  for (const name of functionNames) {
    const asset = `asset.${template.lambda(name).Code.S3Key.replace('.zip', '')}`;
    expect(readFileSync(join(scratch, asset, 'index.mjs'), 'utf8')).toMatch(/export\{[^}]* as handler\b/);
  }
}, 180_000);

it('npx cdk synth names a wrong prop', async () => {
  await expect(synth('csc={"keyDeletionDays":1}')).rejects.toThrow('props.keyDeletionDays must be a whole number');
}, 180_000);

it('no bundle is too large or holds local code, and that of signHash no document code', () => {
  const sources = bundleFunctions(join(scratch, 'bundles'));
  for (const name of sources.keys()) {
    const folder = join(scratch, 'bundles', name);
    const bytes = readdirSync(folder).reduce((sum, file) => sum + statSync(join(folder, file)).size, 0);
    expect(bytes, name).toBeLessThan(LAMBDA_ZIP_BYTES);
  }
  const isLocal = (file: string) => /^(infra|cli|test)\/|node_modules\/(dynalite|@noble\/curves|aws-cdk)/.test(file);
  expect([...sources.values()].flat().filter(isLocal)).toEqual([]);
  const holding = (pattern: RegExp) => [...sources].filter(([, files]) => files.some((file) => pattern.test(file)));
  // Discovery holds every route, for its OpenAPI document, but never draws.
  expect(holding(/fontkit/).map(([name]) => name)).toEqual(['discovery', 'documents']);
  expect(holding(/pngjs|jpeg-js/)).toEqual([]);
  expect(readdirSync(join(scratch, 'bundles', 'documents')).sort()).toEqual([
    'DejaVuSans.ttf',
    'data.trie',
    'index.mjs',
  ]);
  expect(sources.get('signing')).toContain('lib/aws/keys/sign.ts');
  expect(
    sources.get('signing').filter((file) => /^lib\/formats\/(documents|pdf|timestamps|revocation)\//.test(file)),
  ).toEqual([]);
});

it('the construct needs only aws-cdk-lib, constructs and Node', async () => {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: ['infra/index.ts'],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    metafile: true,
    write: false,
  });
  const imported = Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  const packages = new Set(imported.filter((path) => !isBuiltin(path)).map((path) => path.split('/')[0]));
  expect([...packages].sort()).toEqual(['aws-cdk-lib', 'constructs']);
});
