import { newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { startMockProvider } from '../support/mock-provider.ts';
import { signInThrough } from '../support/provider-sign-in.ts';
import { signDocBody } from '../support/sign-doc.ts';
import type { Tenant } from '../support/tenant.ts';

/** Each function that checks a token from a provider's sign-in reads that provider's record. */
export async function signAfterProviderSignIn(tenant: Tenant) {
  const signer = await tenant.newSigner();
  const provider = await startMockProvider(() => undefined);
  const { access_token: token } = await signInThrough(tenant, provider, signer).finally(provider.stop);
  const { credentialID, signAlgo } = signer;
  const documents = newDocuments(1);
  const hashes = [documents[0].hash];
  const csc = (method: string, json: object) => ok(tenant.call(`/csc/v2/${method}`, { token, json }));
  const approve = async () => (await csc('credentials/authorize', { credentialID, numSignatures: 1, hashes })).SAD;
  await csc('signatures/signHash', { credentialID, hashes, signAlgo, SAD: await approve() });
  await csc('signatures/signDoc', { ...signDocBody(signer, documents), SAD: await approve() });
}
