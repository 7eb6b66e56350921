import { inflateRawSync } from 'node:zlib';
import { ScanCommand } from '@aws-sdk/client-dynamodb';
import { beforeAll, expect, test } from 'vitest';
import { TRIDENT_CSC_BASE } from '../../../functions/routes.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { useClock, watchCalls } from '../../support/in-process.ts';
import { newOAuthApp } from '../../support/oauth-app.ts';
import { approveAndSign, fileOf, poll } from '../../support/sign-doc.ts';

const tenant = useSandbox();
const moveClock = useClock();
const UNKNOWN = [400, 'invalid_request', 'Invalid parameter requestID'];
const documents = newDocuments(1);
let signer;
let colleague;

beforeAll(async () => {
  colleague = await tenant.newUser();
  signer = await tenant.newSigner({}, { users: ['*@example.com'], accessTokenValidity: 86_400 });
});

async function signLater(more = {}) {
  const SAD = await signer.sadFor(documents);
  return { SAD, requestID: (await ok(signer.sign(SAD, documents, { operationMode: 'A', ...more }))).responseID };
}

const pollWith = (token, requestID, more = {}) =>
  tenant.call('/csc/v2/signatures/signPolling', { token, json: { requestID, ...more } });

test("the result goes to its SAD, to the user's token and to the client's own, and to nobody else", async () => {
  const { SAD, requestID } = await signLater();
  const { userID } = signer.user;
  const clientToken = await tenant.token(signer.client);
  for (const token of [SAD, signer.token, clientToken]) {
    expect(await ok(pollWith(token, requestID, { userID }))).toEqual({ signatures: [expect.any(String)] });
  }
  const otherClient = await tenant.newClient({ users: [userID] });
  const strangers = [
    await tenant.token(otherClient, `seat:${userID}`),
    await tenant.token(otherClient),
    await tenant.token(signer.client, `seat:${colleague.userID}`),
    await signer.sadFor(documents),
  ];
  for (const token of strangers) expect(await refusal(pollWith(token, requestID))).toEqual(UNKNOWN);
  expect((await pollWith(tenant.adminToken, requestID)).status).toBe(403);
  expect((await pollWith(undefined, requestID)).status).toBe(401);

  const named = { userID: colleague.userID };
  expect((await refusal(pollWith(signer.token, requestID, named)))[2]).toBe('userID parameter SHALL be null');
  expect((await refusal(pollWith(clientToken, requestID, named)))[2]).toBe('Invalid parameter userID');
});

test("a client that is not on the user's list gets what the user approved for it in a browser", async () => {
  const app = await newOAuthApp(tenant);
  await ok(tenant.admin('PATCH', `/clients/${app.client.clientId}`, { users: [] }));
  const token = await tenant.token(app.client);
  const json = {
    credentialID: app.credentialID,
    hashes: [documents[0].hash],
    signAlgo: app.signAlgo,
    operationMode: 'A',
  };
  const { access_token: SAD } = await app.tokens(app.ask(documents));
  const { responseID } = await ok(tenant.call('/csc/v2/signatures/signHash', { token, json: { ...json, SAD } }));
  expect(await ok(pollWith(token, responseID))).toHaveProperty('signatures');
});

test('a client that may no longer act for the user loses the result', async () => {
  const own = await tenant.newSigner();
  const { responseID } = await approveAndSign(own, documents, {}, { operationMode: 'A' });
  await ok(tenant.admin('PATCH', `/clients/${own.client.clientId}`, { users: [] }));
  expect(await refusal(pollWith(await tenant.token(own.client), responseID))).toEqual(UNKNOWN);
});

test.each([
  [undefined, 3600],
  [90_000, 90],
  ['2000', 2],
])('with validity_period %j it is kept for %i s', async (validity_period, seconds) => {
  moveClock();
  const { requestID } = await signLater({ validity_period });
  moveClock(seconds - 1);
  await ok(poll(signer, requestID));
  moveClock(1);
  expect(await refusal(poll(signer, requestID))).toEqual(UNKNOWN);
});

test('an id that is unknown or missing is refused', async () => {
  expect(await refusal(poll(signer, 'unknown'))).toEqual(UNKNOWN);
  expect((await refusal(poll(signer, undefined)))[2]).toBe('Missing (or invalid type) string parameter requestID');
});

test.each(['/csc/v1', TRIDENT_CSC_BASE])('%s, which has no polling, refuses mode A', async (base) => {
  const SAD = await signer.sadFor(documents);
  expect((await signer.sign(SAD, documents, { operationMode: 'A' }, base)).status).toBe(400);
  await ok(signer.sign(SAD, documents));
});

test('a stored result expires, and neither it nor a log holds the document or the id that opens it', async () => {
  const secret = 'The price is 4711 guilders';
  const entry = { signature_format: 'C', signed_envelope_property: 'Attached' };
  const { service } = tenant.sandbox;
  const { result, calls } = await watchCalls(service, () =>
    approveAndSign(signer, [fileOf(secret)], entry, { operationMode: 'A' }),
  );
  const written = JSON.stringify([calls.map(({ input }) => input), tenant.logs]);
  for (const text of [secret, btoa(secret), result.responseID]) expect(written).not.toContain(text);

  const { Items } = await service.dynamodb.send(new ScanCommand({ TableName: service.settings.tables.spends }));
  const parts = Items.filter(({ pk }) => pk.S.startsWith('result#'));
  expect(parts.length).toBeGreaterThan(0);
  for (const { ttl, bytes } of parts) {
    expect(Number(ttl.N)).toBeLessThan(Date.now() / 1000 + 3 * 3600);
    expect(() => JSON.parse(inflateRawSync(bytes.B).toString())).toThrow();
  }
});
