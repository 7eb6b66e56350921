import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { expect, test } from 'vitest';
import { countFiles } from '../../../lib/access/oauth/requests/shown-files.ts';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readItem } from '../../../lib/aws/store/read.ts';
import { update } from '../../../lib/aws/store/write.ts';
import { limits } from '../../../lib/basics/limits.ts';
import { approvalKey } from '../../../lib/records/items/approval.ts';
import { clientKey } from '../../../lib/records/items/client.ts';
import { credentialKey } from '../../../lib/records/items/credential.ts';
import { readToken } from '../../../lib/records/tokens/claims.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { returned } from '../../support/form-browser.ts';
import { inParallel, ok, refusal } from '../../support/http.ts';
import { useClock, watchCalls } from '../../support/in-process.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';
import { newOwner } from '../../support/owners.ts';
import { newPasskeySigner } from '../../support/passkeys.ts';
import { newProfile } from '../../support/profiles.ts';
import { DETACHED, detailsOf, documentLinks, pageFor, prop, sadFor, shown } from '../../support/show.ts';
import { approveAndSign, fileOf, fromBase64, signDigests, signDoc } from '../../support/sign-doc.ts';
import { REDIRECT_URI } from '../../support/tenant.ts';

const tenant = useSandbox();
const moveClock = useClock();
const inService = (work) => withContext(tenant.sandbox.service, 'test', work);

async function itemsOf(table: string) {
  const { dynamodb, settings } = tenant.sandbox.service;
  return (await dynamodb.send(new ScanCommand({ TableName: settings.tables[table] }))).Items;
}

test('the tables and the log hold neither the file nor what opens it, and the answer takes its salt away', async () => {
  const app = await newOAuthApp(tenant);
  const file = fileOf('The salary is 1,000. '.repeat(3));
  const url = await app.pushedUrl(detailsOf(app, [shown(file)]));
  const page = await app.browser.signIn(url, app.user);
  const asText = (_, value) => (value?.B ? Buffer.from(value.B).toString('latin1') : value);
  const everything = JSON.stringify([await itemsOf('grants'), await itemsOf('audit'), tenant.logs], asText);
  const handle = new URL(url).searchParams.get('request_uri').split(':').at(-1);
  for (const secret of ['The salary', file.content.toString('base64url').slice(0, 24), handle]) {
    expect(everything).not.toContain(secret);
  }
  const request = async () =>
    (await itemsOf('grants')).find((item) => item.signing && item.clientId.S === app.client.clientId);
  expect(await request()).toMatchObject({ format: { N: '3' }, files: expect.anything() });
  await ok(app.redeem(returned(await app.browser.submit(page, { decision: 'approve', pin: app.pin })).code));
  expect((await request()).files).toBeUndefined();
  expect((await itemsOf('grants')).find((item) => item.terms?.M.documentTerms).format.N).toBe('3');
});

test.each([
  ['the request has expired', () => moveClock(1000)],
  ['the user is disabled', ({ user }) => tenant.admin('PATCH', `/users/${user.userID}`, { status: 'disabled' })],
  ['the credential is deleted', ({ credentialID }) => tenant.admin('DELETE', `/credentials/${credentialID}`)],
])('the link is dead once %s', async (_, end) => {
  const app = await newOAuthApp(tenant);
  const [link] = documentLinks(await pageFor(app, [shown(fileOf('text'))]));
  await end(app);
  expect((await app.browser.open(link)).status).toBe(400);
});

test('a request without documents makes one write, as ever', async () => {
  const app = await newOAuthApp(tenant);
  const { calls } = await watchCalls(tenant.sandbox.service, () => ok(app.push(app.details(newDocuments(1)))));
  expect(calls.map(({ name }) => name).filter((name) => /Put|Update/.test(name))).toEqual(['PutItem']);
});

test("a client's pushes are bounded, also in parallel, until the period ends", async () => {
  moveClock();
  const [app, other] = [await newOAuthApp(tenant), await newOAuthApp(tenant)];
  await inService(async (context) => {
    const client = await readItem(context, clientKey(app.client.clientId));
    await countFiles(context, client, [{ length: limits.shownBytesPerPeriod - 8 }]);
  });
  const push = (by) => by.push(detailsOf(by, [shown(fileOf('text'))]));
  const answers = await inParallel(4, () => push(app));
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 429, 429]);
  await ok(push(other));
  moveClock(Number(answers.find(({ status }) => status === 429).headers.get('retry-after')));
  await ok(push(app));
});

test('the most terms that a request may have fit into every item, and more are refused', async () => {
  const signer = await newPasskeySigner(tenant, { multisign: 250 });
  const files = newDocuments(250);
  const terms = (length: number) => ({
    ...DETACHED,
    label: 'x'.repeat(200),
    signed_props: [prop('role', 'x'.repeat(length))],
  });
  const push = (length: number) =>
    tenant.oauth('/oauth2/pushed_authorize', signer.client, {
      response_type: 'code',
      redirect_uri: REDIRECT_URI,
      ...detailsOf(
        signer,
        files.map((file) => shown(file, terms(length))),
      ),
    });
  expect((await refusal(push(100)))[2]).toContain(`${limits.termsBytes} bytes`);
  const { request_uri } = await ok(push(75));
  await ok(signDoc(signer, await signer.approve({ request_uri }), files, terms(75)));
}, 60_000);

test('with requireDocuments, only a request that shows every file reaches the page', async () => {
  const app = await newOAuthApp(tenant, { requireDocuments: true, SCAL: '1' });
  const files = newDocuments(2);
  const stated = { hash: files[1].hash, ...DETACHED };
  for (const query of [
    app.ask(files),
    app.ask(files, { hashes: undefined }),
    detailsOf(app, [shown(files[0]), stated]),
  ]) {
    expect((await app.approve(await app.pushedUrl(query))).error_description).toContain('requireDocuments');
  }
  await ok(
    signDoc(
      app,
      await sadFor(
        app,
        files.map((file) => shown(file)),
      ),
      files,
    ),
  );
  expect((await itemsOf('directory')).find(({ pk }) => pk.S.endsWith(app.credentialID)).format.N).toBe('3');
});

test('the signing functions enforce requireDocuments themselves, on every route', async () => {
  const app = await newOAuthApp(tenant);
  const files = newDocuments(1);
  const SAD = (await app.tokens(app.ask(files))).access_token;
  const { rawScope } = await ok(tenant.admin('GET', `/credentials/${app.credentialID}`));
  // Turned on behind the approval's back, as if the authorization function had overlooked it.
  await inService(async (context) => {
    await update(context, credentialKey(app.credentialID), { set: ['#requireDocuments = :on'], values: { on: true } });
    const key = approvalKey((await readToken(context, SAD, 'sad')).approval);
    await update(context, key, { set: ['#scopes = :scopes'], values: { scopes: ['credential', rawScope] } });
  });
  const raw = { sign_identity_id: app.credentialID, digest_value: files[0].hash, signature_algorithm: 'ecdsa-sha256' };
  const attempts = [
    app.sign(SAD, files),
    app.sign(SAD, files, {}, '/csc/v1'),
    signDoc(app, SAD, files),
    signDigests(app, SAD, files),
    tenant.call('/trustedx-resources/esigp/v1/signatures/server/raw', { token: SAD, json: raw }),
  ];
  for (const { status, text, headers } of await Promise.all(attempts)) {
    expect([status, `${text} ${headers.get('x-error-detail')}`]).toEqual([
      400,
      expect.stringContaining('requireDocuments'),
    ]);
  }
});

test('with requireDocuments, nobody joins a detached signature, whose content was not shown', async () => {
  const { SignatureObject } = await approveAndSign(await tenant.newSigner(), newDocuments(1));
  const file = fileOf(fromBase64(SignatureObject[0]));
  const app = await newOAuthApp(tenant, { requireDocuments: true });
  const parallel = { signature_format: 'C', signed_envelope_property: 'Parallel' };
  const answer = signDoc(app, await sadFor(app, [shown(file, parallel)]), [file], parallel);
  expect((await refusal(answer))[2]).toContain('does not hold its content');
});

test('requireDocuments needs oauth2code, comes from a profile, and ends the approvals from before it', async () => {
  const { credentialID, user } = await tenant.newSigner();
  const turnOn = (id: string) => tenant.admin('PATCH', `/credentials/${id}`, { requireDocuments: true });
  expect((await refusal(turnOn(credentialID)))[2]).toContain('oauth2code');
  const certificateProfile = await newProfile(tenant, {
    subject: 'CN=Test Signer',
    credential: { authMode: 'oauth2code', keySpec: 'ECC_NIST_P256', requireDocuments: true },
  });
  const made = await ok(tenant.admin('POST', '/credentials', { userID: user.userID, certificateProfile }));
  expect(made.requireDocuments).toBe(true);

  const app = await newOAuthApp(tenant);
  const SAD = (await app.tokens(app.ask(newDocuments(1)))).access_token;
  await ok(turnOn(app.credentialID));
  expect(await app.isActive(SAD)).toBe(false);
});

test('under sole control an admin can turn requireDocuments on, and never off', async () => {
  const { credentialID } = await newOwner(tenant, ['pin'], { authMode: 'oauth2code' });
  const set = (requireDocuments: boolean) =>
    tenant.admin('PATCH', `/credentials/${credentialID}`, { requireDocuments });
  expect([(await set(true)).body.requireDocuments, (await set(false)).status]).toEqual([true, 409]);
});
