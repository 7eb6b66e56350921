import { expect, test } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { hashesOf, newDocuments, verifies } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { useMaintenance } from '../../support/maintenance.ts';
import { accountToken, newOAuthApp } from '../../support/oauth-app.ts';
import { unique } from '../../support/tenant.ts';

const tenant = useSandbox();
const clock = useMaintenance(tenant);

async function rotate({ clientId }, oldSecretValidFor?: number) {
  const clientSecret = unique('a-new-and-long-secret');
  const view = await ok(tenant.admin('PATCH', `/clients/${clientId}`, { clientSecret, oldSecretValidFor }));
  return { clientId, clientSecret, view };
}

const tokenRequest = ({ clientId, clientSecret }, form) =>
  tenant.call('/oauth2/token', { form: { client_id: clientId, client_secret: clientSecret, ...form } });
const works = async (client) =>
  (await tokenRequest(client, { grant_type: 'client_credentials', scope: 'service' })).status === 200;
const lists = async (token: string) =>
  (await tenant.call('/csc/v2/credentials/list', { token, json: {} })).status === 200;

test('an old secret and all that it earned, before or during the overlap, work until its end', async () => {
  const signer = await tenant.newSigner();
  const { client, user } = signer;
  const seat = `seat:${user.userID}`;
  const documents = newDocuments(2);
  const [before, sadBefore] = [await tenant.token(client, seat), await signer.sadFor([documents[0]])];
  const renewed = await rotate(client, 60);
  expect(Date.parse(renewed.view.oldSecretValidUntil)).toBeGreaterThan(Date.now());
  const [during, fresh] = [await tenant.token(client, seat), await tenant.token(renewed, seat)];
  const sadDuring = await signer.sadFor([documents[1]]);
  const sign = (SAD: string, document) => {
    const json = { credentialID: signer.credentialID, SAD, hashes: hashesOf([document]), signAlgo: signer.signAlgo };
    return tenant.call('/csc/v2/signatures/signHash', { token: fresh, json });
  };
  expect(await Promise.all([before, during, fresh].map(lists))).toEqual([true, true, true]);
  const { signatures } = await ok(sign(sadBefore, documents[0]));
  expect(verifies(signer.certificate, documents[0], signatures[0])).toBe(true);

  await clock.advance(61);
  expect(await Promise.all([before, during, fresh].map(lists))).toEqual([false, false, true]);
  expect([await works(client), await works(renewed)]).toEqual([false, true]);
  expect((await sign(sadDuring, documents[1])).status).toBe(400);
  expect((await ok(tenant.admin('GET', `/clients/${client.clientId}`))).oldSecretValidUntil).toBeUndefined();
});

test('what an old secret gets for a code or a refresh token ends with it', async () => {
  const app = await newOAuthApp(tenant);
  const renewed = await rotate(app.client, 60);
  expect((await app.push({ account_token: await accountToken(app.client) })).status).toBe(201);
  const redeemed = await app.tokens({ scope: 'service' });
  const sad = await app.tokens(app.ask(newDocuments(1)));
  const refresh = (client, { refresh_token }) => tokenRequest(client, { grant_type: 'refresh_token', refresh_token });
  const refreshed = await ok(refresh(app.client, redeemed));
  const isActive = async ({ access_token: token }) => {
    const form = { client_id: renewed.clientId, client_secret: renewed.clientSecret, token };
    return (await ok(tenant.call('/oauth2/introspect', { form }))).active;
  };
  expect(await Promise.all([redeemed, refreshed, sad].map(isActive))).toEqual([true, true, true]);

  await clock.advance(61);
  expect(await Promise.all([redeemed, refreshed, sad].map(isActive))).toEqual([false, false, false]);
  expect((await refresh(renewed, refreshed)).status).toBe(400);
});

test('a second overlap leaves the first, and a secret without one ends both at once', async () => {
  const first = await tenant.newClient();
  const second = await rotate(first, 3600);
  const third = await rotate(first, 3600);
  expect(await Promise.all([first, second, third].map(works))).toEqual([true, true, true]);
  const last = await rotate(first);
  expect(await Promise.all([first, second, third, last].map(works))).toEqual([false, false, false, true]);
});

test('an overlap without a new secret is refused', async () => {
  const { clientId } = await tenant.newClient();
  const answer = await refusal(tenant.admin('PATCH', `/clients/${clientId}`, { oldSecretValidFor: 60 }));
  expect(answer).toEqual([400, 'invalid_request', expect.stringContaining('needs a new clientSecret')]);
});
