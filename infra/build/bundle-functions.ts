import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, buildSync } from 'esbuild';
import { type BundleName, bundleNames } from '../../functions/lambdas/bundles.ts';

const root = fileURLToPath(new URL('../../', import.meta.url));

/** Minified ES modules with the SDK inside load in about a quarter of the time of esbuild's defaults. */
export const lambdaBuildOptions = {
  bundle: true,
  minify: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  mainFields: ['module', 'main'],
  // Some dependencies are CommonJS and require Node's own modules.
  banner: {
    js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
  },
  logLevel: 'warning',
} satisfies BuildOptions;

/** For visible signatures. The font, and a table that the font library reads, lie beside a bundle that draws. */
export function copyFont(folder: string): string {
  const font = 'node_modules/dejavu-fonts-ttf/ttf/DejaVuSans.ttf';
  copyFileSync(join(root, font), join(folder, 'DejaVuSans.ttf'));
  copyFileSync(join(root, 'node_modules/unicode-properties/data.trie'), join(folder, 'data.trie'));
  return font;
}

/** Writes `<directory>/<function>/index.mjs`, and returns the source files that went into each. */
export function bundleFunctions(
  directory: string,
  names: readonly BundleName[] = bundleNames,
): Map<BundleName, string[]> {
  return new Map(
    names.map((name) => {
      const { metafile } = buildSync({
        ...lambdaBuildOptions,
        absWorkingDir: root,
        alias: { '@aws-sdk/credential-provider-node': './functions/lambdas/environment-credentials.ts' },
        entryPoints: [`functions/lambdas/${name}.ts`],
        outfile: join(directory, name, 'index.mjs'),
        metafile: true,
      });
      const sources = Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs));
      return [name, name === 'documents' ? [...sources, copyFont(join(directory, name))] : sources];
    }),
  );
}
