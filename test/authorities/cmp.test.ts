import { afterAll, beforeEach, expect, test } from 'vitest';
import { cmpAuthority } from '../../lib/directory/authorities/cmp/client.ts';
import { BODY } from '../../lib/directory/authorities/cmp/message.ts';
import * as der from '../../lib/formats/asn1/der.ts';
import { readCertificateChain } from '../../lib/formats/certificates/files/import.ts';
import { createKey } from '../certificates/keys.ts';
import { nameOf, newOrder, serveWithFaults } from './issuing-ca.ts';
import { cmpError, startStandInCmp } from './stand-in-cmp.ts';

const server = await startStandInCmp();
afterAll(() => server.close());
beforeEach(() => void server.behave());

const authority = ({ url = server.url, secret = server.secret } = {}) =>
  cmpAuthority({ url, reference: server.reference, secret: Buffer.from(secret) }, new AbortController().signal);

test('a certificate comes with its chain, and is confirmed if the server wants that', async () => {
  for (const wantsConfirmation of [false, true]) {
    const order = newOrder();
    Object.assign(server, { wantsConfirmation, confirmed: [] });
    const { file } = await authority().issue(order);
    const { certificates, subjectDN } = readCertificateChain(file, order.publicKey);
    expect([certificates.length, subjectDN]).toEqual([3, order.subject]);
    expect(server.confirmed).toEqual(wantsConfirmation ? [true] : []);
  }
});

test('a certificate for another key is rejected in the confirmation', async () => {
  Object.assign(server, { wantsConfirmation: true, confirmed: [], changes: { publicKey: createKey().publicKey } });
  await authority().issue(newOrder());
  expect(server.confirmed).toEqual([false]);
});

test('a slow server is polled with a ticket, which is all that a later run needs', async () => {
  const order = newOrder();
  server.slow = true;
  const first = await authority().issue(order);
  const second = await authority().collect(order, first.ticket);
  expect(second.retryAfterSeconds).toBe(60);
  server.slow = false;
  const { file } = await authority().collect(order, second.ticket);
  expect(readCertificateChain(file, order.publicKey).subjectDN).toBe(order.subject);
});

test('revoking sends the reason, can be repeated, and fails for a certificate that the CA does not know', async () => {
  await authority().issue(newOrder());
  const name = nameOf(server.issued.at(-1));
  await authority().revoke(name, 'privilegeWithdrawn');
  await authority().revoke(name, 'privilegeWithdrawn');
  expect(server.revoked.get(name.serialNumber)).toBe(9);
  await expect(authority().revoke({ ...name, serialNumber: '80' }, 'superseded')).rejects.toThrow(/badCertId; unknown/);
});

test.each([
  ['is down', { down: true }, 'unavailable', /HTTP 503/],
  ['is out of order', { answer: cmpError('HSM offline', 24) }, 'unavailable', /systemUnavail/],
  ['says no', { answer: cmpError('no such\nprofile', 19) }, 'conflict', /badCertTemplate; no such profile$/],
  ['talks at length', { answer: cmpError('x'.repeat(9999), 2) }, 'conflict', /^.{300,340}$/],
  ['replays an answer', { header: { recipientNonce: Buffer.alloc(16) } }, 'unavailable', /another request/],
  ['mixes up transactions', { header: { transactionId: Buffer.alloc(16) } }, 'unavailable', /another request/],
  ['sends another body', { answer: [BODY.confirmation, der.NULL] }, 'unavailable', /no CMP message/],
  ['sends an empty response', { answer: [BODY.certificateResponse, der.sequence()] }, 'unavailable', /no CMP message/],
])('a server that %s gives no certificate', async (_, behaviour, reason, message) => {
  Object.assign(server, behaviour);
  await expect(authority().issue(newOrder())).rejects.toMatchObject({
    reason,
    message: expect.stringMatching(message),
  });
});

test('an answer that was not made with the secret counts for nothing', async () => {
  const stranger = authority({ secret: 'another' });
  await expect(stranger.issue(newOrder())).rejects.toThrow(/check the reference and the secret/);
  const name = { serialNumber: '01', issuer: der.sequence() };
  server.answer = [BODY.revocationResponse, der.sequence(der.sequence(der.sequence(der.integer(0))))];
  await expect(stranger.revoke(name, 'superseded')).rejects.toThrow(/no MAC made with the secret/);
  server.answer = cmpError('already revoked', 10);
  await expect(stranger.revoke(name, 'superseded')).rejects.toThrow(/check the reference/);
});

test('a web page in place of an answer is named as such', async () => {
  const { url, close } = await serveWithFaults(() => ({ body: '<html>Sign in</html>' }));
  await expect(authority({ url }).issue(newOrder()).finally(close)).rejects.toThrow(/no CMP message/);
});

const unprotected = ([type, body]) => {
  const nobody = der.tagged(4, der.sequence());
  return der.sequence(der.sequence(der.integer(2), nobody, nobody), der.tagged(type, body));
};
const rejection = der.sequence(der.integer(2), der.sequence(der.utf8('Subject DN field O is not allowed')));

test.each([
  [404, '<title>Error</title><body>Wrong URL. CMP alias <b>x</b> does not exist', 'conflict', /404.*CMP alias x does/],
  [403, '', 'conflict', /HTTP 403/],
  [429, '', 'unavailable', /HTTP 429/],
  [200, unprotected(cmpError('No such end entity', 2)), 'conflict', /refused: badRequest; No such end entity$/],
  [400, unprotected(cmpError('No such end entity', 2)), 'conflict', /refused: badRequest; No such end entity$/],
  [200, unprotected(cmpError('Wrong MAC', 1)), 'conflict', /check the reference and the secret.*Wrong MAC/],
  [
    200,
    unprotected([BODY.certificateResponse, der.sequence(der.sequence(der.sequence(der.integer(0), rejection)))]),
    'conflict',
    /refused: Subject DN field O is not allowed$/,
  ],
])("a refusal without protection is passed on in the CA's words (%#)", async (status, body, reason, message) => {
  const { url, close } = await serveWithFaults(() => ({ status, body }));
  await expect(authority({ url }).issue(newOrder()).finally(close)).rejects.toMatchObject({
    reason,
    message: expect.stringMatching(message),
  });
});
