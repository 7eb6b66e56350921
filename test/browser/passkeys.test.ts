import { expect, test } from 'vitest';
import { checkRecord } from '../../cli/approval/check-record.ts';
import { readRecord } from '../../cli/approval/record.ts';
import { expectAccessiblePage, useChromium } from '../support/browser-tab.ts';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocuments, verifies } from '../support/documents.ts';
import { authorizeUrl } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { invitationUrl } from '../support/passkeys.ts';

const tenant = useDeployment();
const chromium = useChromium();

/** A signer without a password, whose tab has a virtual authenticator and shows the invitation. */
async function invitedSigner() {
  const { redirectUri } = chromium;
  const credential = { authMode: 'oauth2code', passkey: true };
  const signer = await tenant.newSigner(credential, { name: 'Contract desk', redirectUris: [redirectUri] });
  await ok(tenant.admin('PATCH', `/users/${signer.user.userID}`, { name: 'Test Signer', password: null }));
  const tab = await chromium.newTab();
  const session = await tab.context().newCDPSession(tab);
  await session.send('WebAuthn.enable');
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  const { authenticatorId } = await session.send('WebAuthn.addVirtualAuthenticator', {
    options: { protocol: 'ctap2', transport: 'internal', ...abilities },
  });
  const invitation = await invitationUrl(tenant, signer.user.userID);
  await tab.goto(invitation);

  const documents = newDocuments(2);
  const documentDigests = documents.map(({ hash }, place) => ({ hash, label: ['Lease.pdf', 'Annex.pdf'][place] }));
  const details = JSON.stringify([{ type: 'credential', credentialID: signer.credentialID, documentDigests }]);
  const query = { redirect_uri: redirectUri, authorization_details: details };
  return {
    ...signer,
    tab,
    documents,
    invitation,
    requestUrl: authorizeUrl(tenant, signer.client.clientId, query),
    setVerified: (isUserVerified) => session.send('WebAuthn.setUserVerified', { authenticatorId, isUserVerified }),
  };
}

test('a virtual authenticator registers, signs in and approves, and the evidence verifies', async () => {
  const { tab, documents, ...signer } = await invitedSigner();
  await expectAccessiblePage(tab, 'Create a passkey');
  await tab.click('button[name=passkey]');
  await expectAccessiblePage(tab, 'Your passkey is ready');
  await tab.goto(signer.invitation);
  await expectAccessiblePage(tab, 'This invitation is not valid');

  await tab.goto(signer.requestUrl);
  await expectAccessiblePage(tab, 'Sign in with a passkey');
  await tab.click('button[name=passkey]');
  await expectAccessiblePage(tab, 'Approve with your passkey');
  await tab.click('button[value=approve]');

  const { access_token } = await ok(tenant.oauth('/oauth2/token', signer.client, await chromium.codeGrant(tab)));
  const { signatures } = await ok(signer.sign(access_token, documents));
  expect(documents.map((each, place) => verifies(signer.certificate, each, signatures[place]))).toEqual([true, true]);
  const records = await tenant.audit({ credentialID: signer.credentialID });
  expect(checkRecord(readRecord(JSON.stringify({ records })))).toMatchObject({
    hashes: hashesOf(documents),
    labels: ['Lease.pdf', 'Annex.pdf'],
  });
});

test('a user whom the authenticator does not verify approves nothing, and can still deny', async () => {
  const { tab, requestUrl, setVerified } = await invitedSigner();
  await tab.click('button[name=passkey]');
  await tab.getByText('Your passkey is ready').waitFor();
  await tab.goto(requestUrl);
  await tab.click('button[name=passkey]');
  await tab.getByText('Approve with your passkey').waitFor();
  await setVerified(false);
  await tab.click('button[value=approve]');
  await expectAccessiblePage(tab, 'The passkey step was cancelled');
  await tab.click('button[value=deny]');
  expect((await chromium.codeGrant(tab)).code).toBeNull();
  expect(new URL(tab.url()).searchParams.get('error')).toBe('access_denied');
});
