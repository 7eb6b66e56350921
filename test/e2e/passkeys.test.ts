import { createHash } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { Authenticator, passkeyAlgorithms, wrongCeremonies } from '../support/authenticator.ts';
import { useDeployment } from '../support/deployment.ts';
import { hashesOf, newDocument, newDocuments, OID, verifies } from '../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../support/form-browser.ts';
import { inParallel, ok, refusal } from '../support/http.ts';
import {
  ceremonyOf,
  invitationUrl,
  newPasskeySigner,
  passkeysPath,
  postRegistration,
  registerPasskey,
} from '../support/passkeys.ts';

const tenant = useDeployment();
const sha256 = (data) => createHash('sha256').update(data).digest();
const NOT_VERIFIED = 'The passkey could not be verified';
const NOT_VALID = 'This invitation is not valid';
let signer;
let other;

beforeAll(async () => {
  signer = await newPasskeySigner(tenant);
  other = await newPasskeySigner(tenant);
});

function expectRefused(answer) {
  expect([answer.status, answer.headers.get('location')]).toEqual([200, null]);
  expect(answer.text).toContain(NOT_VERIFIED);
}

describe('registration', () => {
  const passkeysOf = async ({ userID }) => (await ok(tenant.admin('GET', passkeysPath(userID)))).items;
  const invitationPage = async ({ userID }) => new FormBrowser().open(await invitationUrl(tenant, userID));

  test('an invitation can be opened twice, but registers one passkey, also in a race', async () => {
    const user = await tenant.newUser();
    const url = await invitationUrl(tenant, user.userID);
    await new FormBrowser().open(url);
    const page = await new FormBrowser().open(url);
    const devices = Array.from({ length: 6 }, () => new Authenticator());
    const answers = await inParallel(6, (place) => postRegistration(tenant, page, devices[place]));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400, 400, 400]);
    const winner = devices[answers.findIndex(({ status }) => status === 200)];
    const fingerprint = sha256(winner.publicKey.export({ type: 'spki', format: 'der' })).toString('hex');
    expect(await passkeysOf(user)).toEqual([
      { id: winner.id, publicKey: winner.pem, fingerprint, createdAt: expect.any(String) },
    ]);
    expect((await new FormBrowser().open(url)).text).toContain(NOT_VALID);
  });

  test('a new invitation withdraws the last, and a disabled user has none', async () => {
    const user = await tenant.newUser();
    const [first, second] = [await invitationPage(user), await invitationPage(user)];
    expect((await postRegistration(tenant, first, new Authenticator())).text).toContain(NOT_VALID);
    await ok(tenant.admin('PATCH', `/users/${user.userID}`, { status: 'disabled' }));
    expect((await postRegistration(tenant, second, new Authenticator())).text).toContain(NOT_VALID);
    expect(await passkeysOf(user)).toEqual([]);
  });

  test('a bad registration is refused and leaves the invitation open', async () => {
    const user = await tenant.newUser();
    const page = await invitationPage(user);
    const device = new Authenticator();
    for (const [, changes] of wrongCeremonies.filter(([name]) => name !== 'as a registration')) {
      expectRefused(await postRegistration(tenant, page, device, changes));
    }
    expectRefused(await postRegistration(tenant, page, new Authenticator('RS256', 1024)));
    expectRefused(await postRegistration(tenant, page, Object.assign(new Authenticator(), { id: signer.device.id })));
    for (const passkey_response of [undefined, 'null', '{"response":{"attestationObject":"AA"}}']) {
      expectRefused(await new FormBrowser().submit(page, { passkey_response }));
    }
    await postRegistration(tenant, page, device);
    expect(await passkeysOf(user)).toMatchObject([{ id: device.id }]);
  });

  test('only an admin invites, lists and removes, and only for what exists', async () => {
    const { userID } = signer.user;
    const calls = (user, id) => [
      ['POST', `/users/${user}/passkey-invitation`],
      ['GET', passkeysPath(user)],
      ['DELETE', `${passkeysPath(user)}/${id}`],
    ];
    for (const [method, path] of calls(userID, signer.device.id)) {
      expect((await tenant.call(`/admin${path}`, { method, token: signer.token })).status).toBe(403);
    }
    for (const [method, path] of [...calls('nobody', 'x'), calls(userID, other.device.id)[2]]) {
      expect((await tenant.admin(method, path)).status).toBe(404);
    }
  });
});

describe('sign-in', () => {
  async function signInPage() {
    const browser = new FormBrowser();
    const page = await browser.open(authorizeUrl(tenant, signer.client.clientId, signer.askFor([newDocument()])));
    return { page, post: (passkey_response) => browser.submit(page, { passkey: 1, passkey_response }) };
  }

  test('an assertion signs in once, also in a race, and on no other page', async () => {
    const { page, post } = await signInPage();
    const assertion = signer.assertionFor(page);
    expectRefused(await (await signInPage()).post(assertion));
    const answers = await inParallel(4, () => post(assertion));
    expect(answers.filter(({ text }) => text.includes('Approve with your passkey'))).toHaveLength(1);
    expect(answers.filter(({ text }) => text.includes(NOT_VERIFIED))).toHaveLength(3);
  });

  test('a wrong ceremony, an unknown passkey and a borrowed id sign nobody in', async () => {
    const { page, post } = await signInPage();
    for (const [, changes] of wrongCeremonies) expectRefused(await post(signer.assertionFor(page, changes)));
    for (const device of [new Authenticator(), Object.assign(new Authenticator(), { id: signer.device.id })]) {
      expectRefused(await post(signer.assertionFor(page, {}, device)));
    }
  });

  test("an assertion that signed in does not approve, and an approval's does not sign in", async () => {
    const { page, post } = await signInPage();
    const approval = await signer.approvalPage(signer.askFor([newDocument()]));
    expectRefused(await signer.post(approval, signer.assertionFor(page)));
    expectRefused(await post(signer.assertionFor(approval)));
  });
});

describe('approval', () => {
  test.each(passkeyAlgorithms)('an %s passkey approves, and the record holds what it signed', async (algorithm) => {
    const device = await registerPasskey(tenant, signer.user.userID, new Authenticator(algorithm));
    const documents = newDocuments(2);
    const page = await signer.approvalPage(signer.askFor(documents, ['Lease', 'Annex']));
    const assertion = signer.assertionFor(page, {}, device);
    const sad = await signer.redeem(await signer.post(page, assertion));
    const { signatures } = await ok(signer.sign(sad, documents));
    expect(documents.map((each, place) => verifies(signer.certificate, each, signatures[place]))).toEqual([true, true]);

    const { approval } = await signer.lastSigned();
    const { statement } = approval;
    expect(approval).toEqual({
      method: 'passkey',
      statement,
      ...JSON.parse(assertion).response,
      publicKey: device.pem,
    });
    expect(sha256(statement).toString('base64url')).toBe(ceremonyOf(tenant, page).challenge);
    expect(JSON.parse(statement)).toMatchObject({
      credentialID: signer.credentialID,
      clientId: signer.client.clientId,
      hashes: hashesOf(documents),
      labels: ['Lease', 'Annex'],
      count: 2,
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      nonce: expect.stringMatching(/^[\w-]{22}$/),
    });
    expect((await signer.sign(sad, documents)).status).toBe(400);
  });

  test.each(wrongCeremonies)('an assertion made %s does not approve', async (_, changes) => {
    const page = await signer.approvalPage(signer.askFor([newDocument()]));
    expectRefused(await signer.post(page, signer.assertionFor(page, changes)));
  });

  test("neither a password nor another user's passkey approves, and the owner still can", async () => {
    const page = await signer.approvalPage(signer.askFor([newDocument()]));
    expectRefused(await signer.post(page, undefined, { password: signer.user.password }));
    expectRefused(await signer.post(page, signer.assertionFor(page, {}, other.device)));
    expect(returned(await signer.post(page, signer.assertionFor(page)))).toHaveProperty('code');
  });

  test('an assertion yields one code, and fits no other request, for the same hashes or others', async () => {
    const ask = signer.askFor([newDocument()]);
    const page = await signer.approvalPage(ask);
    const assertion = signer.assertionFor(page);
    expectRefused(await signer.post(await signer.approvalPage(signer.askFor([newDocument()])), assertion));
    const answers = await inParallel(4, () => signer.post(page, assertion));
    // The same post again is a double click, which gets the same code.
    expect([...new Set(answers.map((answer) => returned(answer).code))]).toEqual([expect.any(String)]);
    expectRefused(await signer.post(await signer.approvalPage(ask), assertion));
  });

  test('a removed passkey neither approves nor signs in, and its SAD stops working', async () => {
    const documents = [newDocument()];
    const sad = await other.approve(other.askFor(documents));
    expect((await tenant.admin('DELETE', `${passkeysPath(other.user.userID)}/${other.device.id}`)).status).toBe(204);
    expect((await other.sign(sad, documents)).status).toBe(400);
    const signIn = await other.browser.open(authorizeUrl(tenant, other.client.clientId, other.askFor(documents)));
    expectRefused(await other.post(signIn, other.assertionFor(signIn)));
    const page = await other.approvalPage(other.askFor(documents));
    expectRefused(await other.post(page, other.assertionFor(page)));
  });

  test('credentials/authorize is no way round the passkey', async () => {
    const [status, , description] = await refusal(signer.authorize([newDocument()]));
    expect([status, description]).toEqual([400, expect.stringContaining('oauth2code')]);
  });

  test('a passkey needs hashes even at SCAL 1, and a PIN is asked for as well', async () => {
    const strict = await newPasskeySigner(tenant, { SCAL: '1', pin: '482916' });
    const unbound = { scope: 'credential', credentialID: strict.credentialID, numSignatures: 1 };
    expect(returned(await strict.approvalPage(unbound)).error).toBe('invalid_request');
    const page = await strict.approvalPage(strict.askFor([newDocument()]));
    expectRefused(await strict.post(page, undefined, { pin: strict.pin }));
    expect((await strict.post(page, strict.assertionFor(page))).text).toContain('Enter your signing PIN');
    expect(returned(await strict.post(page, strict.assertionFor(page), { pin: strict.pin }))).toHaveProperty('code');
  });
});

describe('every dialect needs the passkey, and signs after it', () => {
  async function approveAt(query, authorizePath, tokenPath) {
    const page = await signer.approvalPage(query, authorizePath);
    expectRefused(await signer.post(page));
    return signer.redeem(await signer.post(page, signer.assertionFor(page)), tokenPath);
  }

  test.each([
    ['/csc/v1', '', 'hash'],
    ['/csc/v2', '', 'hashes'],
    ['/trustedx-resources/csc/v2', '/trustedx-resources/csc/v2', 'hashes'],
  ])('%s', async (base, oauth, field) => {
    const document = newDocument();
    const query = {
      scope: 'credential',
      credentialID: signer.credentialID,
      numSignatures: 1,
      hashAlgorithmOID: OID.sha256,
      [field]: document.urlHash,
    };
    const sad = await approveAt(query, `${oauth}/oauth2/authorize`, `${oauth}/oauth2/token`);
    const { signatures } = await ok(signer.sign(sad, [document], {}, base));
    expect(verifies(signer.certificate, document, signatures[0])).toBe(true);
  });

  test('TRIDENT native, by the digests summary', async () => {
    const documents = newDocuments(2);
    const summary = sha256(Buffer.concat(documents.map(({ digest }) => digest)));
    const query = {
      scope: 'urn:safelayer:eidas:sign:identity:use:server',
      sign_identity_id: signer.credentialID,
      digests_summary: summary.toString('base64url'),
      digests_summary_algorithm: 'sha256',
    };
    const token = await approveAt(query, '/trustedx-authserver/oauth', '/trustedx-authserver/oauth/token');
    const signBatch = (batch) =>
      tenant.call('/trustedx-resources/esigp/v1/signatures/server/raw/batch', {
        token,
        json: {
          sign_identity_id: signer.credentialID,
          signature_algorithm: 'ecdsa',
          requests: batch.map(({ hash }) => ({ digest_value: hash })),
        },
      });
    expect((await signBatch(newDocuments(2))).body).not.toHaveProperty('signatures');
    const { signatures } = await ok(signBatch(documents));
    expect(documents.map((each, place) => verifies(signer.certificate, each, signatures[place]))).toEqual([true, true]);
    const { digestsSummary } = JSON.parse((await signer.lastSigned()).approval.statement);
    expect(digestsSummary).toEqual({ digest: summary.toString('base64'), algorithm: 'sha256' });
  });
});
