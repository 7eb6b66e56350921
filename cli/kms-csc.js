#!/usr/bin/env node
import { existsSync } from 'node:fs';

const source = new URL('main.ts', import.meta.url);
const bundle = new URL('../dist/cli/main.js', import.meta.url);

// A clone runs its sources, so that no stale build can hide a change. The package has only the bundle.
const tsx = existsSync(source) ? await import('tsx/esm/api').catch(() => undefined) : undefined;
if (tsx) {
  // Otherwise the tsconfig.json of the working directory would apply.
  tsx.register({ tsconfig: false });
  await import(source.href);
} else if (existsSync(bundle)) {
  await import(bundle.href);
} else {
  console.error('error: The dependencies are not installed. Run "npm run setup" in the clone.');
  process.exitCode = 1;
}
