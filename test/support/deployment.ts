import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import type { Sandbox, SandboxOptions } from '../../infra/local/sandbox.ts';
import type { LogEntry } from '../../lib/aws/runtime/service.ts';
import { Tenant } from './tenant.ts';

/** Holds a `Target` as JSON when the end-to-end suites are to run against a deployment that is already up. */
export const TARGET_VARIABLE = 'CSC_TEST_TARGET';

export function useTemporaryDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'kms-csc-'));
  afterAll(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

class SandboxTenant extends Tenant {
  sandbox!: Sandbox;
  outboxFile = '';
  readonly logs: LogEntry[] = [];
}

/** A sandbox of this file's own, in this process: a test may move its clock, read its logs and watch its SDK calls. */
export function useSandbox(options: Partial<SandboxOptions> = {}) {
  const directory = useTemporaryDirectory();
  const tenant = new SandboxTenant();
  tenant.outboxFile = join(options.directory ?? directory, 'outbox.jsonl');
  beforeAll(async () => {
    const { startSandbox } = await import('../../infra/local/sandbox.ts');
    tenant.sandbox = await startSandbox({ directory, port: 0, log: (entry) => tenant.logs.push(entry), ...options });
    await tenant.connect(tenant.sandbox);
  });
  afterAll(() => tenant.sandbox?.stop());
  return tenant;
}

/** For suites that use only the HTTP API, and so run both on a sandbox and on the stack deployed to LocalStack. */
export function useDeployment(): Tenant {
  const target = process.env[TARGET_VARIABLE];
  if (!target) return useSandbox();
  const tenant = new Tenant();
  beforeAll(async () => {
    await tenant.connect(JSON.parse(target));
  });
  return tenant;
}
