import { afterAll, beforeAll, beforeEach, expect, test } from 'vitest';
import { allHashes, hashAlgorithms } from '../../lib/basics/algorithms/algorithms.ts';
import { sha256 } from '../../lib/basics/encoding.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { timestampClient, timestampsThrough } from '../../lib/formats/timestamps/client.ts';
import { rejectingReply } from '../../lib/formats/timestamps/status.ts';
import { readToken } from '../../lib/formats/timestamps/token.ts';
import { daysFromNow, keyUsage, OCSP_SIGNING, purposes, roles, TIME_STAMPING } from '../support/pki/certificates.ts';
import { answerTimestamp } from '../support/pki/tokens.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';

const basic = { username: 'tenant', password: 'open sesame' };
const imprint = { digest: sha256('abc'), hash: hashAlgorithms.sha256 };
let pki;

beforeAll(async () => {
  pki = await startStandInPki({ basic });
});
beforeEach(() => pki.reset());
afterAll(() => pki.close());

const stamp = (asked = imprint, options = {}) => timestampClient({ url: pki.tsaUrl, basic, ...options })(asked);
const refusal = (text) => ({ reason: 'unavailable', message: expect.stringContaining(text) });

test.each(allHashes)('gets a token for $name, with a nonce whose first bit is set', async (hash) => {
  const asked = { digest: Buffer.alloc(hash.bytes, 7), hash, nonce: 0xff00n };
  const { token, certificates } = await stamp(asked);
  expect(readToken(token)).toMatchObject({ digest: asked.digest, hashOid: hash.oid, nonce: 0xff00n });
  expect(certificates).toEqual(pki.unit.chain);
});

test('takes BER, unsorted attributes, a padded nonce and the root first, and keeps the bytes', async () => {
  const options = { oldFashioned: true, nonce: 'padded', certificates: pki.unit.chain.toReversed() };
  let reply;
  const { token, certificates } = await timestampsThrough(async (query) => {
    reply = answerTimestamp(query, pki.unit, options);
    return reply;
  })(imprint);
  expect(token).toEqual(reply.subarray(reply.indexOf('3080', 0, 'hex')));
  expect(certificates[0]).toEqual(pki.unit.der);
});

test.each([
  ['HTTP 503', () => 'down'],
  ['did not answer as RFC 3161 says', () => 'garbage'],
  ['for another hash', () => ({ otherHash: true })],
  ['nonce', () => ({ nonce: 'other' })],
  ['nonce', () => ({ nonce: 'absent' })],
  ['signature does not verify', () => ({ signedBy: pki.root })],
  ['signature does not verify', () => ({ otherContent: true })],
  ['signing-certificate attribute', () => ({ names: pki.root })],
  ['signing-certificate attribute', () => ({ names: null })],
  ["does not hold its signer's certificate", () => ({ certificates: [pki.root.der] })],
  ['minutes from this clock', () => ({ time: daysFromNow(-1) })],
])('refuses an answer: %s', async (text, fault) => {
  pki.faults.tsa = fault();
  await expect(stamp()).rejects.toMatchObject(refusal(text));
});

test('says that the service is slow, wants a login, or rejects the request', async () => {
  await expect(stamp(imprint, { basic: undefined })).rejects.toMatchObject(refusal('HTTP 401'));
  const rejecting = timestampsThrough(async () => rejectingReply('systemFailure'));
  await expect(rejecting(imprint)).rejects.toMatchObject(refusal('refused the request (systemFailure)'));
  pki.faults.tsa = 'slow';
  await expect(stamp(imprint, { timeoutMs: 50 })).rejects.toMatchObject(refusal('did not answer in time'));
});

test.each([
  ['extended key usage', { extensions: roles.signer }],
  ['extended key usage', { extensions: [purposes([TIME_STAMPING])] }],
  ['extended key usage', { extensions: [purposes([TIME_STAMPING, OCSP_SIGNING], true)] }],
  ['does not allow signing', { extensions: [purposes([TIME_STAMPING], true), keyUsage(0x20)] }],
  ['not valid at the time', { extensions: roles.timestamping, notAfter: daysFromNow(-1) }],
])("refuses a unit's certificate: %s", async (text, options) => {
  const source = timestampsThrough(async (query) => answerTimestamp(query, pki.issue(options)));
  await expect(source(imprint)).rejects.toMatchObject(refusal(text));
});

test('a token with any one byte changed is refused, or still says the same', async () => {
  pki.faults.tsa = { certificates: [pki.unit.der] };
  const { token } = await stamp();
  const meaning = (bytes) => ({ ...readToken(bytes), token: undefined });
  const original = meaning(token);
  for (let place = 0; place < token.length; place++) {
    const changed = Buffer.from(token);
    changed[place] ^= 1 << (place % 8);
    const outcome = await Promise.resolve(changed)
      .then(meaning)
      .catch((error) => error);
    if (!isRefusal(outcome)) expect(outcome).toEqual(original);
  }
});
