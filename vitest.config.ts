import { defineConfig } from 'vitest/config';

// `npm test` stays under five minutes and needs only Node, so each of these has an npm script of its own.
const nodeOnlySuites = ['cli', 'client', 'infra'];
const longSuites = ['interop', 'browser', 'faults', 'package', 'docs', 'upgrade'];

const shared = { setupFiles: ['test/support/offline-environment.ts'] };
// Loading the SDK and the service afresh for each file would take longer than most files' tests.
const quick = { ...shared, isolate: false, testTimeout: 60_000, hookTimeout: 120_000 };
const long = { ...shared, testTimeout: 300_000, hookTimeout: 900_000 };

const suite = (name: string, options: object) => ({
  test: { ...options, name, include: [`test/${name}/**/*.test.ts`] },
});

export default defineConfig({
  test: {
    // Most files wait on a server as much as they compute, so two cores still gain from a second worker.
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...quick,
          name: 'default',
          include: ['test/**/*.test.ts'],
          // test/localstack has a configuration of its own, because it runs other suites' files again.
          exclude: [...nodeOnlySuites, ...longSuites, 'localstack'].map((name) => `test/${name}/**`),
        },
      },
      ...nodeOnlySuites.map((name) => suite(name, quick)),
      ...longSuites.map((name) => suite(name, long)),
    ],
  },
});
