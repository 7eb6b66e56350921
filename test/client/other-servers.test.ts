import { createHash, generateKeyPairSync, verify } from 'node:crypto';
import { p256 } from '@noble/curves/nist.js';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { CscClient } from '../../client/index.ts';
import { verifiesDigest } from '../../client/signer/verify-digest.ts';
import { signPkcs1, signPss } from '../../infra/local/emulators/kms/rsa.ts';
import { hashAlgorithms } from '../../lib/basics/algorithms/algorithms.ts';
import { timestampClient } from '../../lib/formats/timestamps/client.ts';
import { sample } from '../cli/command-line.ts';
import { serveOnLoopback } from '../support/loopback-server.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';

const text = Buffer.from('The parties agree.');
const hash = createHash('sha256').update(text).digest();
const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const secret = Buffer.from(privateKey.export({ format: 'jwk' }).d, 'base64url');
const signed = (digest: string, format = 'der') =>
  Buffer.from(p256.sign(Buffer.from(digest, 'base64'), secret, { prehash: false, format })).toString('base64');

let pki;
let server;
let chain;
/** By the last part of the path. A number is a status, and a method that is not here answers 404. */
let methods;
let calls: { name: string; body: Record<string, unknown> }[];

const describing = (more = {}) => ({ key: {}, cert: { certificates: chain }, multisign: 5, ...more });
const stamped = async (digest: Buffer, nonce: string) => {
  const imprint = { digest, hash: hashAlgorithms.sha256, nonce: BigInt(`0x${nonce}`) };
  return { timestamp: (await timestampClient({ url: pki.tsaUrl })(imprint)).token.toString('base64') };
};

beforeAll(async () => {
  pki = await startStandInPki();
  const issued = pki.issue({ publicKey: publicKey.export({ type: 'spki', format: 'der' }) });
  chain = issued.chain.map((der) => der.toString('base64'));
  server = await serveOnLoopback(async ({ url, headers }, bytes, response) => {
    const name = url.replace(/^\/(csc\/v\d|oauth2)\//, '');
    const isJson = headers['content-type'] === 'application/json';
    const body = isJson ? JSON.parse(bytes.toString()) : Object.fromEntries(new URLSearchParams(bytes.toString()));
    calls.push({ name, body });
    const answer = (await methods[name]?.(body)) ?? 404;
    return typeof answer === 'number' ? response.writeHead(answer).end() : Buffer.from(JSON.stringify(answer));
  });
});
afterAll(() => Promise.all([pki.close(), server.close()]));
beforeEach(() => {
  calls = [];
  methods = {
    info: () => ({ methods: ['signatures/timestamp'] }),
    'credentials/info': () => describing(),
    'credentials/authorize': () => ({ SAD: 'sad' }),
    'signatures/signHash': (body) => ({ signatures: (body.hash ?? body.hashes).map((each) => signed(each)) }),
    'signatures/timestamp': (body) => stamped(Buffer.from(body.hash, 'base64'), body.nonce),
  };
});

const csc = (path = '', more = {}) => new CscClient({ baseUrl: `${server.url}${path}`, accessToken: 'token', ...more });
const options = { credentialID: 'key' };
const callsTo = (method: string) => calls.filter(({ name }) => name === method);

it.each([
  ['/csc/v1', 'credentials/sendOTP', { OTP: { presence: 'true', type: 'online' } }, { OTP: '123456' }],
  [
    '/csc/v2',
    'credentials/getChallenge',
    { auth: { mode: 'explicit', objects: [{ type: 'ChallengeResponse', id: 'SMS' }] } },
    { authData: [{ id: 'SMS', value: '123456' }] },
  ],
])('has an online code sent before it asks for it, under %s', async (path, method, factors, sent) => {
  Object.assign(methods, { 'credentials/info': () => describing(factors), [method]: () => 204 });
  await csc(path).signHashes([hash], { ...options, otp: () => (callsTo(method).length === 1 ? '123 456' : 'early') });
  expect(callsTo('credentials/authorize')).toMatchObject([{ body: sent }]);
  // A new code would end the one that the caller already holds.
  await csc(path).signHashes([hash], { ...options, otp: '123456' });
  expect(callsTo(method)).toHaveLength(1);
});

it('repeats a request after a 503, but never one that holds a code', async () => {
  const signHash = methods['signatures/signHash'];
  methods['signatures/signHash'] = (body) => (callsTo('signatures/signHash').length === 1 ? 503 : signHash(body));
  expect(await csc().signHashes([hash], options)).toHaveLength(1);

  calls = [];
  methods['credentials/info'] = () => describing({ OTP: { presence: 'true', type: 'offline' } });
  methods['credentials/authorize'] = () => 503;
  await expect(csc().signHashes([hash], { ...options, otp: '123456' })).rejects.toMatchObject({ code: 'unavailable' });
  expect(callsTo('credentials/authorize')).toHaveLength(1);
});

it('takes an ECDSA signature that is not in DER', async () => {
  methods['signatures/signHash'] = (body) => ({ signatures: [signed(body.hash[0], 'compact')] });
  expect(verify('sha256', text, publicKey, (await csc().signHashes([hash], options))[0])).toBe(true);
});

it('puts the hashes into the URL for a server that takes no pushed request', async () => {
  Object.assign(methods, {
    'credentials/info': () => describing({ authMode: 'oauth2code' }),
    token: ({ code }) => ({ access_token: `sad for ${code}` }),
  });
  let query;
  function browser({ url, state }) {
    query = Object.fromEntries(new URL(url).searchParams);
    return `/callback?code=yes&state=${state}`;
  }
  await csc('', { clientId: 'app', redirectUri: 'https://app.example.com/callback', browser }).signHashes(
    [hash],
    options,
  );
  expect(query).toMatchObject({ scope: 'credential', credentialID: 'key', hash: hash.toString('base64url') });
  expect(callsTo('signatures/signHash')).toMatchObject([{ body: { SAD: 'sad for yes' } }]);
});

it.each([
  ['of another hash', { signatures: [signed(Buffer.alloc(32, 1).toString('base64'))] }],
  ['that are missing', { signatures: [] }],
  ['that are no list', { signatures: 'yes' }],
])('gives nothing for signatures %s', async (_, answer) => {
  methods['signatures/signHash'] = () => answer;
  await expect(csc().signHashes([hash], options)).rejects.toMatchObject({ code: 'bad_answer' });
  await expect(csc().signDocument(sample, options)).rejects.toMatchObject({ code: 'bad_answer' });
});

it.each([
  ['another hash', (body) => stamped(hash, body.nonce)],
  ['nonce', (body) => stamped(Buffer.from(body.hash, 'base64'), '01')],
  ['not an RFC 3161 token', () => ({ timestamp: 'AAAA' })],
])('refuses a bad time stamp (%s), before the approval and after it', async (cause, bad) => {
  const good = methods['signatures/timestamp'];
  for (const approvals of [0, 1]) {
    methods['signatures/timestamp'] = (body) =>
      (callsTo('credentials/authorize').length < approvals ? good : bad)(body);
    const error = { code: 'bad_answer', message: expect.stringContaining(cause) };
    await expect(csc().signDocument(sample, options)).rejects.toMatchObject(error);
    expect(callsTo('credentials/authorize')).toHaveLength(approvals);
  }
});

it('verifies an RSA signature only for its own digest and scheme', () => {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const { sha256 } = hashAlgorithms;
  const signatures = [signPkcs1(privateKey, sha256, hash), signPss(privateKey, 1024, sha256, hash)];
  const verdicts = (scheme: string, digest: Buffer) =>
    signatures.map((signature) =>
      verifiesDigest({ publicKey, algorithm: { scheme, hash: sha256 } }, digest, signature),
    );
  expect([verdicts('pkcs1', hash), verdicts('pss', hash)].flat()).toEqual([true, false, false, true]);
  expect([verdicts('pkcs1', Buffer.alloc(32)), verdicts('pss', Buffer.alloc(32))].flat()).not.toContain(true);
});
