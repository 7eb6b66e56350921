import { newDocument, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import type { Tenant } from '../support/tenant.ts';

export async function stampTime(tenant: Tenant) {
  const signer = await tenant.newSigner();
  await ok(signer.csc('signatures/timestamp', { hash: newDocument().hash, hashAlgo: OID.sha256 }));
}
