import { expect, onTestFinished, test } from 'vitest';
import { CscClient } from '../../../client/index.ts';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { update } from '../../../lib/aws/store/write.ts';
import { approvalKey } from '../../../lib/records/items/approval.ts';
import { startStandInCmp } from '../../authorities/stand-in-cmp.ts';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocument, OID } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../../support/form-browser.ts';
import { call, ok } from '../../support/http.ts';
import { watchCalls } from '../../support/in-process.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import {
  certificateIn,
  describeKey,
  HOUR,
  liveKeys,
  newIdleSigner,
  newOnDemandProfile,
} from '../../support/on-demand.ts';
import { invite, OWN_PASSWORD, OWN_PIN, openAccount, recoveryCodeOn, twice } from '../../support/owners.ts';
import { ceremonyOf, registerPasskey } from '../../support/passkeys.ts';
import { cmpFields, DAY, newAuthority } from '../../support/profiles.ts';
import { REDIRECT_URI } from '../../support/tenant.ts';

const tenant = useSandbox();
const maintenance = useMaintenance(tenant);
const hashes = hashesOf([newDocument()]);
const sign = (signer, SAD: string) => signer.csc('signatures/signHash', { SAD, hashes, signAlgo: OID.sha256WithEcdsa });
const authorize = (signer, more = {}) => signer.csc('credentials/authorize', { numSignatures: 1, hashes, ...more });

test('a certificate is renewed past its half only when asked for, and its key goes when the last has expired', async () => {
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
  const [first, keyArn] = [await signer.wake(), await signer.keyArn()];
  await maintenance.after(HOUR / 2 - 60);
  expect((await signer.wake()).serialNumber).toBe(first.serialNumber);
  await maintenance.after(120);
  expect((await signer.show()).certificate.serialNumber).toBe(first.serialNumber);
  const second = await signer.wake();
  expect([second.serialNumber === first.serialNumber, second.publicKey.equals(first.publicKey)]).toEqual([false, true]);

  await maintenance.after(HOUR - 60);
  expect(await signer.keyArn()).toBe(keyArn);
  expect(await maintenance.after(120)).toMatchObject({ CertificateProblems: 0, CertificatesNearExpiry: 0 });
  expect(await signer.show()).not.toHaveProperty('keyArn');
  expect((await describeKey(tenant, keyArn)).KeyState).toBe('PendingDeletion');
  expect((await signer.trail()).at(-1)).toMatchObject({ event: 'key.released', target: keyArn, actor: 'maintenance' });
});

test('a key lasts as long as any certificate that an application may hold, also after the validity was cut', async () => {
  const profile = await newOnDemandProfile(tenant);
  const signer = await newIdleSigner(tenant, profile);
  const held = await signer.wake();
  await ok(tenant.admin('PATCH', `/certificate-profiles/${profile}`, { validity: 60 }));
  await ok(tenant.admin('POST', `${signer.path}/renew`));
  await maintenance.after(300);
  expect((await ok(signer.csc('credentials/info', { certificates: 'none' }))).cert.status).toBe('valid');
  expect((await signer.signAndVerify()).publicKey.equals(held.publicKey)).toBe(true);
  await maintenance.after(HOUR);
  expect(await signer.keyArn()).toBeUndefined();
});

test("a slow CA's certificate that was collected late is renewed at its own half", async () => {
  const cmp = await startStandInCmp();
  onTestFinished(() => cmp.close());
  const authority = await newAuthority(tenant, cmpFields(cmp));
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant, { authority, validity: 600 }));
  Object.assign(cmp, { slow: true, changes: { notAfter: new Date(Date.now() + 600_000) } });
  expect((await signer.csc('credentials/info')).status).toBe(503);
  cmp.behave();
  await maintenance.after(240);
  const collected = await signer.wake();
  await maintenance.advance(90);
  expect((await signer.wake()).serialNumber).not.toBe(collected.serialNumber);
  await ok(tenant.admin('DELETE', signer.path));
});

test('an approval dies with its key, also before maintenance has come, and does not pass to the next', async () => {
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant, { validity: 60 }));
  const [{ SAD }, keyArn] = [await ok(authorize(signer)), await signer.keyArn()];
  await maintenance.advance(70);
  expect((await sign(signer, SAD)).headers.get('x-error-detail')).toContain('has since expired');
  expect(await signer.signAndVerify()).toBeTruthy();
  expect((await sign(signer, SAD)).status).toBe(400);
  await maintenance.run();
  expect((await describeKey(tenant, keyArn)).KeyState).toBe('PendingDeletion');
  const keyEvents = (await signer.trail()).filter(({ event }) => event.startsWith('key.'));
  expect(keyEvents.map(({ target }) => target)).toEqual([keyArn, keyArn, await signer.keyArn()]);
});

test("a page wakes it only after the sign-in, and a passkey's statement cannot be moved to the next key", async () => {
  const fields = { authMode: 'oauth2code', passkey: true };
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant, { validity: 60 }), fields);
  const user = { userID: signer.userID, password: 'a long enough password' };
  await ok(tenant.admin('PATCH', `/users/${user.userID}`, { password: user.password }));
  const [client, device] = [await tenant.newClient(), await registerPasskey(tenant, user.userID)];
  const documentDigests = hashes.map((hash) => ({ hash }));
  const details = [
    { type: 'credential', credentialID: signer.credentialID, documentDigests, hashAlgorithmOID: OID.sha256 },
  ];
  const url = authorizeUrl(tenant, client.clientId, { authorization_details: JSON.stringify(details) });
  const browser = new FormBrowser();
  await browser.open(url);
  expect(await signer.keyArn()).toBeUndefined();

  async function approve(page) {
    const passkey_response = JSON.stringify(device.get(ceremonyOf(tenant, page)));
    const { code } = returned(await browser.submit(page, { decision: 'approve', passkey_response }));
    const form = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI };
    const { access_token: token } = await ok(tenant.oauth('/oauth2/token', client, form));
    const json = { credentialID: signer.credentialID, hashes, signAlgo: OID.sha256WithEcdsa };
    return () => tenant.call('/csc/v2/signatures/signHash', { token, json });
  }
  const signWithOld = await approve(await browser.signIn(url, user));
  const { approvalId } = (await signer.trail()).at(-1);
  await maintenance.advance(70);
  // The session is still open, so this request goes straight to its page.
  await ok((await approve(await browser.open(url)))());

  // What hostile code in the authorization function could do.
  const forgery = { set: ['#keyArn = :keyArn'], values: { keyArn: await signer.keyArn() } };
  await withContext(tenant.sandbox.service, 'test', (context) => update(context, approvalKey(approvalId), forgery));
  expect((await signWithOld()).headers.get('x-error-detail')).toContain('it approved something else');
});

test("the owner's PIN and sole control last from key to key, and their own pages wake nothing", async () => {
  const profile = await newOnDemandProfile(tenant, { validity: 60 });
  const signer = await newIdleSigner(tenant, profile, { ownerSets: ['pin'] });
  const browser = new FormBrowser();
  const setUp = await browser.submit(
    await browser.open(await invite(tenant, signer.userID)),
    twice('password', OWN_PASSWORD),
  );
  expect(recoveryCodeOn(await browser.submit(setUp, twice('pin', OWN_PIN)))).toBeDefined();
  for (let round = 0; round < 2; round++) {
    const { text } = await (await openAccount(tenant, signer.userID)).overview();
    expect([/<h3>.*Test Signer/.test(text), /state success/.test(text), await signer.keyArn()]).toEqual([
      true,
      true,
      undefined,
    ]);
    expect((await tenant.admin('PATCH', signer.path, { pin: '481516' })).status).toBe(409);
    expect((await authorize(signer, { PIN: '481516' })).status).toBe(400);
    await ok(sign(signer, (await ok(authorize(signer, { PIN: OWN_PIN }))).SAD));
    await maintenance.after(70);
  }
});

test("TRIDENT's identity is enabled while idle, and wakes for its certificate", async () => {
  const signer = await newIdleSigner(tenant, await newOnDemandProfile(tenant), { authMode: 'oauth2code' });
  const token = await tenant.token(await tenant.newClient({ users: [signer.userID] }), `seat:${signer.userID}`);
  const { sign_identities } = await ok(tenant.call('/trustedx-resources/openid/v1/users/me', { token }));
  expect([sign_identities[0].status.value, await signer.keyArn()]).toEqual(['enabled', undefined]);
  const { details } = await ok(call(sign_identities[0].self, { token }));
  expect(details.certificate).toBe((await signer.wake()).raw.toString('base64'));
});

test('the library reads a credential again that it was given with a certificate of an earlier key', async () => {
  const { userID } = await newIdleSigner(tenant, await newOnDemandProfile(tenant));
  const { clientId, clientSecret } = await tenant.newClient({ users: [userID] });
  const csc = new CscClient({ baseUrl: tenant.baseUrl, clientId, clientSecret, userID });
  const credential = await csc.credential();
  await maintenance.after(2 * HOUR);
  const signed = await csc.signDocument(Buffer.from('A contract'), { credential, format: 'CAdES', level: 'B-T' });
  expect(Buffer.from(signed).includes((await csc.credential()).certificates[0])).toBe(true);
});

test('one that cannot sign stays idle, and a bad request or a stranger wakes nothing', async () => {
  const profile = await newOnDemandProfile(tenant, { validity: 60 });
  const [disabled, waiting, locked, sound] = await Promise.all(
    [{ status: 'disabled' }, { ownerSets: ['pin'] }, { pin: '481516' }, {}].map((each) =>
      newIdleSigner(tenant, profile, each),
    ),
  );
  for (let guess = 0; guess < 5; guess++) await authorize(locked, { PIN: 'wrong' });
  await maintenance.after(70);
  for (const signer of [disabled, waiting, locked]) {
    expect((await ok(signer.csc('credentials/info'))).cert.certificates).toBeUndefined();
    expect((await authorize(signer, { PIN: '481516' })).status).toBe(400);
  }
  expect((await authorize(sound, { numSignatures: 99 })).status).toBe(400);
  expect((await locked.csc('credentials/info', { credentialID: sound.credentialID })).status).toBe(400);
  // The waking function checks for itself.
  await ok(tenant.admin('PATCH', `/users/${sound.userID}`, { status: 'disabled' }));
  for (const { credentialID, keyArn } of [disabled, waiting, locked, sound]) {
    await tenant.sandbox.service.wakingFunction({ credentialID, clientId: 'hostile' });
    expect(await keyArn()).toBeUndefined();
  }
});

test('the spare keys follow the profile, each waking replaces its own, and none can be adopted', async () => {
  const before = await liveKeys(tenant);
  const made = async () => (await liveKeys(tenant)).filter((each) => !before.includes(each));
  const profile = await newOnDemandProfile(tenant, { spareKeys: undefined });
  const spares = await made();
  expect(spares).toHaveLength(5);
  const signer = await newIdleSigner(tenant, profile);
  await maintenance.advance(600);
  const adoption = { userID: signer.userID, keyArn: spares[0], authMode: 'explicit' };
  expect((await tenant.admin('POST', '/credentials', adoption)).status).toBe(409);
  await signer.wake();
  expect(spares).toContain(await signer.keyArn());
  expect(await made()).toHaveLength(6);
  await ok(tenant.admin('PATCH', `/certificate-profiles/${profile}`, { spareKeys: 1 }));
  expect(await made()).toHaveLength(2);
  await ok(tenant.admin('DELETE', signer.path));
  await ok(tenant.admin('DELETE', `/certificate-profiles/${profile}`));
  expect(await made()).toEqual([]);
});

test('keysPerDay bounds the wakings until the next day, and a key of another spec is made when it is needed', async () => {
  await maintenance.advance(DAY - ((Date.now() / 1000) % DAY) + 60);
  const profile = await newOnDemandProfile(tenant, { keysPerDay: 1 });
  const [first, second] = [
    await newIdleSigner(tenant, profile),
    await newIdleSigner(tenant, profile, { keySpec: 'ECC_NIST_P384' }),
  ];
  expect(second.created.warnings).toEqual([expect.stringContaining('may wait five minutes')]);
  await first.wake();
  const { status, text, headers } = await second.csc('credentials/info');
  expect([status, text]).toEqual([503, expect.stringContaining('keysPerDay')]);
  await maintenance.advance(Number(headers.get('retry-after')));
  const certificate = certificateIn(await ok(second.csc('credentials/info')));
  expect(certificate.publicKey.asymmetricKeyDetails.namedCurve).toBe('secp384r1');
});

test('maintenance touches no idle credential, and the admin lists them with the others', async () => {
  const profile = await newOnDemandProfile(tenant);
  const [unused, used] = [await newIdleSigner(tenant, profile), await newIdleSigner(tenant, profile)];
  await used.wake();
  await maintenance.after(2 * HOUR);
  await maintenance.advance(3 * DAY);
  const { calls } = await watchCalls(tenant.sandbox.service, maintenance.run);
  for (const { credentialID } of [unused, used]) expect(JSON.stringify(calls)).not.toContain(credentialID);

  const ids = [];
  for (let page = { nextPageToken: '' }; page.nextPageToken !== undefined; ) {
    page = await ok(tenant.admin('GET', `/credentials?maxResults=5&pageToken=${page.nextPageToken}`));
    ids.push(...page.items.map(({ credentialID }) => credentialID));
  }
  expect(ids).toEqual([...new Set(ids)].sort());
  expect(ids).toEqual(
    expect.arrayContaining([unused, used, ...tenant.sandbox.credentials].map((each) => each.credentialID)),
  );
});
