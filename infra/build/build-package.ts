import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, buildSync } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };
import { bundleFunctions, lambdaBuildOptions } from './bundle-functions.ts';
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

/** Not minified, because a tenant reads these stack traces. */
function bundleConstruct(): string[] {
  const commonJs = {
    format: 'cjs',
    define: { 'import.meta.url': '__fileUrl' },
    banner: { js: "'use strict';const __fileUrl=require('node:url').pathToFileURL(__filename).href;" },
  } satisfies BuildOptions;
  bundle('infra/index.ts', { minify: false, outfile: join(dist, 'index.cjs'), ...commonJs });
  return bundle('infra/index.ts', { minify: false, outfile: join(dist, 'index.js') });
}

/** For visible signatures. The font, and a table that the font library reads, lie beside the command's bundle. */
function copyFont(): string {
  const font = 'node_modules/dejavu-fonts-ttf/ttf/DejaVuSans.ttf';
  copyFileSync(join(root, font), join(dist, 'cli/DejaVuSans.ttf'));
  copyFileSync(join(root, 'node_modules/unicode-properties/data.trie'), join(dist, 'cli/data.trie'));
  return font;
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
  copyFont(),
];
emitTypes();
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), licenceNotices(root, inputs));
