import { execFileSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, buildSync } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };
import { bundleFunctions, copyFont, lambdaBuildOptions } from './bundle-functions.ts';
import { licenceNotices } from './notices.ts';

const root = fileURLToPath(new URL('../../', import.meta.url));
const dist = join(root, 'dist');

/** Returns the source files that went in. All is bundled but what package.json has npm install. */
function bundle(entry: string, options: BuildOptions): string[] {
  const { metafile } = buildSync({
    ...lambdaBuildOptions,
    absWorkingDir: root,
    entryPoints: [entry],
    external: Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }),
    ...options,
    metafile: true,
  });
  return Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
}

function asCommonJs(prelude = '') {
  return {
    format: 'cjs',
    define: { 'import.meta.url': '__fileUrl' },
    banner: { js: `'use strict';const __fileUrl=require('node:url').pathToFileURL(__filename).href;${prelude}` },
  } satisfies BuildOptions;
}

/** npm leaves the CDK out, for the sake of those who want only the client library or the command. */
function peerCheck(): string {
  const peers = Object.keys(manifest.peerDependencies);
  const message = `The CscService construct needs the CDK. Run: npm install ${peers.join(' ')}
For the client library, which does not, import "kms-csc/client".`;
  const lookUps = peers.map((peer) => `require.resolve('${peer}');`).join('');
  return `try{${lookUps}}catch{throw new Error(${JSON.stringify(message)})}`;
}

/** Not minified, because a tenant reads these stack traces. */
function bundleConstruct(): string[] {
  const inputs = bundle('infra/index.ts', {
    minify: false,
    outfile: join(dist, 'index.cjs'),
    ...asCommonJs(peerCheck()),
  });
  // An ES module that imported the CDK itself would fail before any check could run.
  writeFileSync(join(dist, 'index.js'), "export * from './index.cjs';\n");
  return inputs;
}

function bundleClient(): string[] {
  bundle('client/index.ts', { minify: false, outfile: join(dist, 'client/index.cjs'), ...asCommonJs() });
  return bundle('client/index.ts', { minify: false, outdir: join(dist, 'client'), splitting: true });
}

function emitTypes(): void {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--project', join(root, 'infra/build/tsconfig.types.json')], {
    stdio: ['ignore', 2, 2],
  });
  // Declared as CommonJS, one set of types serves both `import` and `require`.
  writeFileSync(join(dist, 'types/package.json'), '{ "type": "commonjs" }\n');
}

rmSync(dist, { recursive: true, force: true });
const inputs = [
  ...[...bundleFunctions(join(dist, 'functions')).values()].flat(),
  ...bundleConstruct(),
  // Split, so that each command loads only what it needs.
  ...bundle('cli/main.ts', { outdir: join(dist, 'cli'), splitting: true, keepNames: true }),
  ...bundleClient(),
  ...['cli', 'client'].map((folder) => copyFont(join(dist, folder))),
];
emitTypes();
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(root, inputs));
