import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const root = fileURLToPath(new URL('../../', import.meta.url));
const redeployment = 'test/localstack/redeploy.test.ts';

const suitesOnAnyDeployment = ['test/interop', 'test/browser']
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((file) => `${folder}/${file}`))
  .filter((file) => file.endsWith('.test.ts') && readFileSync(join(root, file), 'utf8').includes('useDeployment('));

const project = (name: string, groupOrder: number, include: string[], exclude: string[] = []) => ({
  test: {
    name,
    root,
    include,
    exclude,
    sequence: { groupOrder },
    setupFiles: ['test/support/offline-environment.ts'],
    testTimeout: 300_000,
    hookTimeout: 600_000,
  },
});

export default defineConfig({
  test: {
    root,
    maxWorkers: 2,
    globalSetup: 'test/localstack/deploy-first.ts',
    projects: [
      project('deployed', 1, ['test/{e2e,localstack}/**/*.test.ts', ...suitesOnAnyDeployment], [redeployment]),
      // Last and alone, because it changes the stack that the others use.
      project('redeployed', 2, [redeployment]),
    ],
  },
});
