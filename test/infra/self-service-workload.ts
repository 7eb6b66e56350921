import { expect } from 'vitest';
import { ok } from '../support/http.ts';
import { newSelfServiceApp } from '../support/self-service.ts';
import type { Tenant } from '../support/tenant.ts';

export async function createAndDelete(tenant: Tenant) {
  const app = await newSelfServiceApp(tenant, { subject: 'CN={email}' });
  const token = await app.creationToken();
  // The user has no address yet, so the token is given back.
  expect((await app.create(token)).status).toBe(400);
  expect(await app.isActive(token)).toBe(true);
  await ok(tenant.admin('PATCH', `/certificate-profiles/${app.profile}`, { subject: 'CN={userID}' }));
  const { credentialID } = await ok(app.create(token));
  await ok(app.remove(await app.deletionToken(credentialID), { credentialID }));
}
