import { ok } from '../http.ts';
import type { IssueOptions, StandInPki } from '../stand-in-pki.ts';
import type { Tenant } from '../tenant.ts';

/** Has the stand-in certify a credential's key, and imports the chain. */
export async function importFrom(
  pki: StandInPki,
  tenant: Tenant,
  { credentialID, publicKey }: { credentialID: string; publicKey: string },
  options: IssueOptions = {},
) {
  const issued = pki.issue({ publicKey, ...options });
  const request = { method: 'PUT', token: tenant.adminToken, body: issued.chainPem };
  await ok(tenant.call(`/admin/credentials/${credentialID}/certificate`, request));
  return issued;
}
