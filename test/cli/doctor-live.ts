import { vi } from 'vitest';
import { ok } from '../support/http.ts';
import type { Tenant } from '../support/tenant.ts';
import { kmsCsc } from './command-line.ts';

/** Runs `doctor --live` as the tenant's admin. */
export async function doctorLive(tenant: Tenant, args: string[] = [], url = tenant.baseUrl) {
  const { clientId, clientSecret } = tenant.target.admin;
  vi.stubEnv('KMS_CSC_CLIENT_SECRET', clientSecret);
  const printed = await kmsCsc(['doctor', '--live', '--json', '--url', url, '--client-id', clientId, ...args]);
  vi.unstubAllEnvs();
  const findings = JSON.parse(printed.stdout);
  const having = (wanted: string) => findings.filter(({ result }) => result === wanted);
  return {
    ...printed,
    name: /doctor-\w+/.exec(printed.stderr)[0],
    findings,
    failures: having('fail'),
    passed: having('ok').map(({ check }) => check),
    skipped: having('skip').map(({ check }) => check),
  };
}

/** The items of the directory that mention a run's name. */
export async function leftBy(tenant: Tenant, name: string) {
  const left = [];
  for (const collection of ['users', 'clients', 'credentials', 'certificate-profiles']) {
    let query = '';
    do {
      const { items, nextPageToken } = await ok(tenant.admin('GET', `/${collection}${query}`));
      left.push(...items.filter((item) => JSON.stringify(item).includes(name)));
      query = nextPageToken && `?pageToken=${encodeURIComponent(nextPageToken)}`;
    } while (query);
  }
  return left;
}
