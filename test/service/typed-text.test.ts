import { describe, expect, test } from 'vitest';
import { useSandbox } from '../support/deployment.ts';
import { newDocument } from '../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../support/form-browser.ts';
import { inParallel, ok } from '../support/http.ts';
import { useClock } from '../support/in-process.ts';
import { newOAuthApp } from '../support/oauth-app.ts';
import { unique } from '../support/tenant.ts';

const tenant = useSandbox();
const stopClock = useClock();
const logIn = (userID: string, password: string) =>
  tenant.call('/csc/v2/auth/login', { basic: [userID, password], json: {} });

describe('ISO-8859-1, as Python and Java send it', () => {
  const secret = 'Grüße-aus-Köln-7';
  const basic = (text: string) => ({ authorization: `Basic ${Buffer.from(text, 'latin1').toString('base64')}` });

  test('signs a user in', async () => {
    const { userID } = await tenant.newUser({ userID: unique('jürgen'), password: secret });
    const login = (password) =>
      tenant.call('/csc/v1/auth/login', { headers: basic(`${userID}:${password}`), json: {} });
    expect([(await login(secret)).status, (await login(secret.replace('ü', 'ö'))).status]).toEqual([200, 400]);
  });

  test('authenticates a client, raw or percent-encoded', async () => {
    const { clientId } = await tenant.newClient({ clientSecret: secret });
    const [body, escaped] = ['grant_type=client_credentials', 'Gr%FC%DFe-aus-K%F6ln-7'];
    for (const request of [
      { body, headers: basic(`${clientId}:${secret}`) },
      { body, headers: basic(`${clientId}:${escaped}`) },
      { body: `${body}&client_id=${clientId}&client_secret=${escaped}` },
    ]) {
      expect((await tenant.call('/oauth2/token', request)).status).toBe(200);
    }
  });
});

test.each([
  ['NFC', 'NFD'],
  ['NFD', 'NFC'],
])('a user stored in %s is found when typed in %s', async (stored, form) => {
  const { userID, password } = await tenant.newUser({ userID: unique('josé').normalize(stored) });
  const typed = userID.normalize(form);
  const client = await tenant.newClient({ users: [userID] });
  const { credentialID } = await tenant.newCredential(userID);
  const page = await new FormBrowser().signIn(authorizeUrl(tenant, client.clientId, {}), { userID: typed, password });
  expect(returned(page)).toHaveProperty('code');
  for (const token of [
    (await ok(logIn(typed, password))).access_token,
    await tenant.token(client, `seat:${typed}`),
    await tenant.token(client),
  ]) {
    const list = await ok(tenant.call('/csc/v2/credentials/list', { token, json: { userID: typed } }));
    expect(list.credentialIDs).toEqual([credentialID]);
  }
});

describe('the delay after five wrong passwords', () => {
  const guessFiveTimes = (userID: (place: number) => string) => inParallel(5, (place) => logIn(userID(place), 'wrong'));

  test('counts all spellings of a name together, and ends with a new password', async () => {
    stopClock();
    const { userID, password } = await tenant.newUser({ userID: unique('josé') });
    await guessFiveTimes((place) => userID.normalize(place % 2 ? 'NFC' : 'NFD'));
    await ok(tenant.admin('PATCH', `/users/${userID}`, { name: 'Other changes do not count' }));
    expect((await logIn(userID, password)).status).toBe(429);
    await ok(tenant.admin('PATCH', `/users/${userID}`, { password: 'the next password' }));
    expect((await logIn(userID, 'the next password')).status).toBe(200);
  });

  test("is not lifted by a guess at the user's twin in another spelling", async () => {
    stopClock();
    const { userID, password } = await tenant.newUser({ userID: unique('josé').normalize('NFC') });
    const twin = await tenant.newUser({ userID: userID.normalize('NFD') });
    await guessFiveTimes(() => userID);
    await logIn(twin.userID, 'wrong');
    expect((await logIn(userID, password)).status).toBe(429);
  });

  test('does not fall on a user who is made afterwards, and still guards that user', async () => {
    stopClock();
    const userID = unique('early');
    await guessFiveTimes(() => userID);
    const { password } = await tenant.newUser({ userID });
    expect((await guessFiveTimes(() => userID)).map(({ status }) => status)).toEqual(Array(5).fill(400));
    expect((await logIn(userID, password)).status).toBe(429);
  });
});

test('a wrong secret is counted for an admin client, and for no other', async () => {
  const counted = async ({ clientId }) => {
    await tenant.oauth('/oauth2/token', { clientId, clientSecret: 'wrong' }, { grant_type: 'client_credentials' });
    return tenant.logs.at(-1).WrongAdminSecrets;
  };
  expect([await counted(tenant.target.admin), await counted(await tenant.newClient())]).toEqual([1, undefined]);
});

describe('a digest in hex', () => {
  const hex = newDocument().digest.toString('hex');

  test('is refused with a hint, from the approval on', async () => {
    const signer = await tenant.newSigner({ SCAL: '1' });
    const sad = await signer.sadFor([], { numSignatures: 1, hashes: undefined });
    const longer = newDocument('sha512').digest.toString('hex');
    for (const hash of [hex, hex.toUpperCase(), `0x${hex}`, hex.replace(/..\B/g, '$&:'), btoa(hex), longer]) {
      for (const answer of [await signer.authorize([{ hash }]), await signer.sign(sad, [{ hash }])]) {
        const said = `${answer.body.error_description} ${answer.headers.get('x-error-detail')}`;
        expect([answer.status, said]).toEqual([400, expect.stringContaining('looks like hex')]);
      }
    }
    await ok(signer.sign(sad, [newDocument()]));
  });

  test('is refused before anybody is asked to approve it in a browser', async () => {
    const app = await newOAuthApp(tenant);
    const { status, body } = await app.push(app.ask([{ urlHash: hex }], { hashAlgorithmOID: undefined }));
    expect([status, body.error_description]).toEqual([400, expect.stringContaining('looks like hex')]);
  });
});
