import { newDocument } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { withOnlineCode } from '../support/online-codes.ts';
import type { Tenant } from '../support/tenant.ts';

export async function approveWithOnlineCode(tenant: Tenant) {
  const signer = await withOnlineCode(tenant, await tenant.newSigner());
  const { credentialID } = signer;
  await ok(signer.csc('credentials/sendOTP', { credentialID }, '/csc/v1'));
  await ok(signer.csc('credentials/getChallenge', { credentialID, authObjectID: 'OTP' }));
  await signer.sadFor([newDocument()], { OTP: await signer.lastCode() });
}
