import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type BuildOptions, buildSync } from 'esbuild';
import { type BundleName, bundleNames } from '../../functions/lambdas/bundles.ts';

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

/** Writes `<directory>/<function>/index.mjs`, and returns the source files that went into each. */
export function bundleFunctions(
  directory: string,
  names: readonly BundleName[] = bundleNames,
): Map<BundleName, string[]> {
  const root = fileURLToPath(new URL('../../', import.meta.url));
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
      return [name, Object.values(metafile.outputs).flatMap(({ inputs }) => Object.keys(inputs))];
    }),
  );
}
