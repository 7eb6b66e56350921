// npm runs this for `npm pack` and for an install from git, which need dist/. It also runs it for `npx kms-csc` in a
// clone, which uses the sources and should not wait for a build.
if (process.env.npm_command !== 'exec') {
  await import('./ensure-installed.js');
  const { register } = await import('tsx/esm/api');
  register();
  await import('./build-package.ts');
}
