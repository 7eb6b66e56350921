import { cpSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { FileSystem, Stage } from 'aws-cdk-lib';
import { Code } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { BundleName } from '../../../functions/lambdas/bundles.ts';
import { logoType } from '../../../functions/pages/parts/logo.ts';
import { sha256 } from '../../../lib/basics/encoding.ts';
import { BUNDLES_CONTEXT } from '../props/context-keys.ts';

/** The logo's name beside a bundle, which is the function's working directory. */
export const STAGED_LOGO = 'logo';

/** Every page carries the logo inline. */
const LOGO_BYTES = 100 * 1024;

/** `files` go beside the bundle, by their names. */
export function functionCode(
  scope: Construct,
  name: BundleName,
  files: Record<string, Buffer | string | undefined>,
): Code {
  const bundles = scope.node.tryGetContext(BUNDLES_CONTEXT) ?? fileURLToPath(new URL('functions/', import.meta.url));
  const bundle = join(bundles, name);
  if (!existsSync(bundle)) throw new Error(`CscService: there is no bundle at ${bundle}. Install kms-csc again`);
  const staged = Object.entries(files).flatMap(([file, content]) => (content ? [{ file, content }] : []));
  if (staged.length === 0) return Code.fromAsset(bundle);

  // The CDK remembers an asset by its path, so each set of files needs a directory of its own.
  const fingerprint = sha256(staged.map(({ content }) => sha256(content).toString('hex')).join()).toString('hex');
  const directory = join(Stage.of(scope)?.outdir ?? FileSystem.tmpdir, `kms-csc.${fingerprint}`, name);
  cpSync(bundle, directory, { recursive: true });
  for (const { file, content } of staged) writeFileSync(join(directory, file), content);
  return Code.fromAsset(directory);
}

export function readLogo(path: string): Buffer {
  const refuse = (cause: string) => new Error(`CscService: props.branding.logoFile (${path}) ${cause}`);
  const file = statSync(path, { throwIfNoEntry: false });
  if (!file?.isFile()) throw refuse('is not a file');
  if (file.size > LOGO_BYTES) throw refuse(`is larger than ${LOGO_BYTES / 1024} KB`);
  const bytes = readFileSync(path);
  if (!logoType(bytes)) throw refuse('is neither a PNG nor a JPEG');
  return bytes;
}
