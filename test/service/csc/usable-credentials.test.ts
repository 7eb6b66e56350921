import { expect, test } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { create } from '../../../lib/aws/store/write.ts';
import { credentialKey } from '../../../lib/records/items/credential.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument } from '../../support/documents.ts';
import { inParallel, ok } from '../../support/http.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';

const tenant = useSandbox();

/** Copies that are older and have no certificate. Enrolling so many would take seconds. */
function addUncertified(credentialID: string, count: number) {
  return withContext(tenant.sandbox.service, 'test', async (context) => {
    const model = await readItem(context, credentialKey(credentialID));
    await inParallel(count, (place) => {
      const id = `${credentialID}-${place}`;
      return create(context, credentialKey(id), {
        ...model,
        credentialID: id,
        position: `2001#${id}`,
        chain: undefined,
      });
    });
  });
}

test('credentials that can sign are found behind more than a page of those that cannot', async () => {
  const app = await newOAuthApp(tenant, { signatureQualifier: 'eu_eidas_aes' });
  const second = await tenant.newCredential(app.user.userID);
  await addUncertified(app.credentialID, 251);
  const list = (more, base?) => ok(app.csc('credentials/list', { onlyValid: true, ...more }, base));

  const whole = await list({ credentialInfo: true, certificates: 'chain' });
  expect([whole.credentialIDs, whole.nextPageToken]).toEqual([[app.credentialID, second.credentialID], undefined]);

  const first = await list({ maxResults: 1 }, '/csc/v1');
  const next = await list({ maxResults: 1, pageToken: first.nextPageToken }, '/csc/v1');
  expect([first.credentialIDs, next.credentialIDs, next.nextPageToken]).toEqual([
    [app.credentialID],
    [second.credentialID],
    undefined,
  ]);

  const byQualifier = app.ask([newDocument()], { credentialID: undefined, signatureQualifier: 'eu_eidas_aes' });
  expect((await app.tokens(byQualifier)).credentialID).toBe(app.credentialID);
});

test('a list has first those that the caller can use, and then those that only another could', async () => {
  const { user, client, credentialID: revoked } = await tenant.newSigner();
  const inBrowser = await tenant.newCredential(user.userID, { authMode: 'oauth2code' });
  const usable = await tenant.newCredential(user.userID);
  await ok(tenant.admin('POST', `/credentials/${revoked}/revoke`, {}));
  await ok(tenant.admin('PATCH', `/clients/${client.clientId}`, { authorizedGrantTypes: ['client_credentials'] }));
  const token = await tenant.token(client, `seat:${user.userID}`);
  for (const version of ['v1', 'v2']) {
    const { credentialIDs } = await ok(tenant.call(`/csc/${version}/credentials/list`, { token, json: {} }));
    expect(credentialIDs).toEqual([usable.credentialID, inBrowser.credentialID, revoked]);
  }
});
