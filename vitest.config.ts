import { defineConfig } from 'vitest/config';

// These need more than Node, or minutes, so each has its own npm script.
const separateSuites = ['interop', 'browser', 'faults', 'package', 'docs', 'upgrade'];

const shared = {
  setupFiles: ['test/support/offline-environment.ts'],
  testTimeout: 60_000,
  hookTimeout: 120_000,
};

export default defineConfig({
  test: {
    // Most files wait on a server as much as they compute, so two cores still gain from a second worker.
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...shared,
          name: 'default',
          // Loading the SDK and the service afresh for each file would take longer than most files' tests.
          isolate: false,
          include: ['test/**/*.test.ts'],
          // test/localstack has a configuration of its own, because it runs other suites' files again.
          exclude: [...separateSuites, 'localstack'].map((name) => `test/${name}/**`),
        },
      },
      ...separateSuites.map((name) => ({
        test: { ...shared, name, include: [`test/${name}/**/*.test.ts`], testTimeout: 300_000, hookTimeout: 600_000 },
      })),
    ],
  },
});
