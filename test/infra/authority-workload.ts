import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import type { Sandbox } from '../../infra/local/sandbox.ts';
import { setUpBuiltInCa } from '../../lib/directory/authorities/built-in/set-up.ts';
import { rootKey, timestampUnitKey } from '../../lib/records/items/built-in-ca.ts';
import { ok } from '../support/http.ts';
import { newAuthority, newProfile, newProfileSigner } from '../support/profiles.ts';
import type { Tenant } from '../support/tenant.ts';

/** Reaches the endpoints of authorities and profiles, and leaves maintenance a reminder to remove. */
export async function issueAndRevoke(tenant: Tenant & { sandbox: Sandbox }, recording) {
  // The sandbox set its CA up before the recording began, so that is done again.
  const { service } = tenant.sandbox;
  const { builtInCa, baseUrl } = service.settings;
  for (const { pk } of [rootKey(builtInCa), timestampUnitKey(builtInCa, baseUrl)]) {
    const tables = new DynamoDB(localClientConfig(tenant.sandbox.dynamodbEndpoint));
    await tables.deleteItem({ TableName: service.settings.tables.directory, Key: { pk: { S: pk } } });
  }
  await recording.as('enrolment', () => setUpBuiltInCa(service, 'set-up'));

  const profile = await newProfile(tenant);
  const signer = await newProfileSigner(tenant, profile);
  await ok(signer.renew());
  await ok(tenant.admin('PATCH', `/users/${signer.userID}`, { name: 'Test Renamed' }));
  const replacing = { userID: signer.userID, certificateProfile: profile, replaces: signer.credentialID };
  const successor = `/credentials/${(await ok(tenant.admin('POST', '/credentials', replacing))).credentialID}`;
  await ok(signer.revoke());
  for (const path of [signer.path, successor]) await ok(tenant.admin('DELETE', path));
  await ok(tenant.admin('POST', `${successor}/revoke`, {}));
  for (const path of ['/ca/certificate', '/ca/crl']) await ok(tenant.call(path));

  const authority = await newAuthority(tenant, { type: 'cmp', url: tenant.baseUrl, reference: 'a', secret: 'b' });
  for (const [collection, id] of Object.entries({ 'certificate-profiles': profile, authorities: authority })) {
    await ok(tenant.admin('GET', `/${collection}`));
    await ok(tenant.admin('GET', `/${collection}/${id}`));
    await ok(tenant.admin('PATCH', `/${collection}/${id}`, { status: 'disabled' }));
    await ok(tenant.admin('DELETE', `/${collection}/${id}`));
  }
}
