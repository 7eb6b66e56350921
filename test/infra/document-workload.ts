import { newDocuments } from '../support/documents.ts';
import { codeFlow } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { newOAuthApp } from '../support/oauth-app.ts';
import { documentLinks, pageFor, shown } from '../support/show.ts';
import { approveAndSign, poll } from '../support/sign-doc.ts';
import type { Tenant } from '../support/tenant.ts';

const LATER = { operationMode: 'A' };

export async function signDocuments(tenant: Tenant, adoptable: string) {
  const files = newDocuments(1);
  const signer = await tenant.newSigner();
  await ok(signer.sign(await signer.sadFor(files), files, LATER));
  const { responseID: requestID } = await approveAndSign(signer, files, { conformance_level: 'Ades-B-T' }, LATER);
  await ok(poll(signer, requestID));
  // A token from a sign-in also names its grant.
  const { access_token: token } = await codeFlow(tenant, signer, { scope: 'service' });
  await ok(tenant.call('/csc/v2/signatures/signPolling', { token, json: { requestID } }));

  const app = await newOAuthApp(tenant);
  await ok(app.browser.open(documentLinks(await pageFor(app, [shown(files[0])]))[0]));

  const adopted = await tenant.newSigner({ keyArn: adoptable });
  await approveAndSign(adopted, files);
  await ok(tenant.admin('DELETE', `/credentials/${adopted.credentialID}`));
}
