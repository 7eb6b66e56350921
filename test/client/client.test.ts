import { constants, createHash, verify } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { CscClient, CscError } from '../../client/index.ts';
import { sample } from '../cli/command-line.ts';
import { useSandbox } from '../support/deployment.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { importFrom } from '../support/pki/import.ts';
import { readPdfSignatures } from '../support/signatures.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { REDIRECT_URI } from '../support/tenant.ts';
import { clientOf } from './clients.ts';

const tenant = useSandbox();
const text = Buffer.from('The parties agree.');
const hash = createHash('sha256').update(text).digest();
const sound = [{ verifies: true, intact: true, coversWholeFile: true }];
const approvals = () => tenant.logs.filter(({ message }) => /authorize$/.test(message)).length;
const pin = '482913';
let signer;

beforeAll(async () => {
  signer = await tenant.newSigner({ pin });
});
beforeEach(() => {
  tenant.logs.length = 0;
});
afterEach(() => void vi.restoreAllMocks());

describe.each(['', '/csc/v2'])('with a PIN, at the base URL plus "%s"', (path) => {
  const csc = (who = signer) => clientOf(tenant, who, { baseUrl: `${tenant.baseUrl}${path}` });

  it('signs a batch with one approval, reports each stage, and sends no document', async () => {
    const sent = vi.spyOn(globalThis, 'fetch');
    const onProgress = vi.fn();
    const signed = await csc().signDocuments([sample, { bytes: sample }], { pin, onProgress });
    for (const each of signed) expect(await readPdfSignatures(each.bytes())).toMatchObject(sound);
    expect(approvals()).toBe(1);
    const stages = new Set(onProgress.mock.calls.map(([{ stage }]) => stage));
    expect([...stages]).toEqual(['prepare', 'approve', 'sign', 'timestamp', 'finish']);
    const bodies = sent.mock.calls.map(([, { body }]) => String(body).replace(/"SAD":"[^"]*"/, ''));
    expect(Math.max(...bodies.map(({ length }) => length))).toBeLessThan(sample.length / 2);
  });

  it('asks for a code only if the credential has one', async () => {
    const withCode = await tenant.newSigner({ totp: true });
    const otp = vi.fn(() => withCode.otp());
    await csc().signHashes([hash], { pin, otp });
    expect(otp).not.toHaveBeenCalled();
    const [signature] = await csc(withCode).signHashes([hash], { otp });
    expect(verify('sha256', text, withCode.certificate.publicKey, signature)).toBe(true);
  });

  it('tries a wrong PIN once', async () => {
    const error = await csc()
      .signHashes([hash], { pin: '000000' })
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(CscError);
    expect([error.code, error.answer.status, approvals()]).toEqual(['wrong_pin_or_otp', 400, 1]);
  });
});

it("signs hashes with the sandbox's RSA key, in both schemes", async () => {
  const { baseUrl, app, credentials } = tenant.sandbox;
  const csc = new CscClient({ baseUrl, clientId: app.clientId, clientSecret: app.clientSecret });
  const { credentialID, pin } = credentials.find(({ authMode }) => authMode === 'explicit');
  const key = Buffer.from((await csc.credential(credentialID)).certificates[0]).toString('base64');
  const pem = `-----BEGIN CERTIFICATE-----\n${key}\n-----END CERTIFICATE-----`;
  for (const padding of [constants.RSA_PKCS1_PADDING, constants.RSA_PKCS1_PSS_PADDING]) {
    const pss = padding === constants.RSA_PKCS1_PSS_PADDING;
    const [signature] = await csc.signHashes([hash], { credentialID, pin, pss });
    expect(verify('sha256', text, { key: pem, padding }, signature)).toBe(true);
  }
});

it('replaces its token when that has ended', async () => {
  const csc = clientOf(tenant, signer);
  await csc.credential();
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 2 * 3_600_000 });
  const again = await csc.credential().finally(() => vi.useRealTimers());
  expect(again.credentialID).toBe(signer.credentialID);
});

describe('before any approval, it refuses', () => {
  it.each([
    ['a missing PIN', (csc) => csc.signDocument(sample), /needs the option pin/],
    ['text as a document', (csc) => csc.signDocument('a.pdf', { pin }), /is a Uint8Array/],
    ['a missing file', (csc) => csc.signDocument({ path: 'no.pdf' }, { pin }), /Cannot read no.pdf: no such file/],
    ['one bad file', (csc) => csc.signDocuments([sample, { bytes: text, name: 'b' }], { pin }), /^b: .*not a PDF/],
    ['an unknown level', (csc) => csc.signDocument(sample, { pin, level: 'B-X' }), /level must be/],
    ['more than multisign', (csc) => csc.signHashes(Array(11).fill(hash), { pin }), /covers 10/],
    ['a hash in hex', (csc) => csc.signHashes([hash.toString('hex')], { pin }), /must be bytes/],
    ['PSS with an EC key', (csc) => csc.signHashes([hash], { pin, pss: true }), /needs an RSA key/],
    ['plain HTTP', async () => new CscClient({ baseUrl: 'http://sign.example.com' }), /not an https/],
  ])('%s', async (_, attempt, message) => {
    await expect(attempt(clientOf(tenant, signer))).rejects.toMatchObject({
      code: 'invalid_input',
      message: expect.stringMatching(message),
    });
    expect(approvals()).toBe(0);
  });

  it("another user's credential, although the client may act for both", async () => {
    const client = await tenant.newClient({ users: [signer.user.userID, tenant.sandbox.user.userID] });
    const csc = clientOf(tenant, { ...signer, client }, { userID: tenant.sandbox.user.userID });
    await expect(csc.credential(signer.credentialID)).rejects.toMatchObject({ code: 'credential_unknown' });
  });

  it('a wrong client secret', async () => {
    const csc = clientOf(tenant, signer, { clientSecret: 'wrong' });
    await expect(csc.credentials()).rejects.toMatchObject({ code: 'unauthorized' });
  });
});

describe('with an outside CA, nothing is spent when', () => {
  let pki;
  let owner;
  let certificate;
  beforeAll(async () => {
    [pki, owner] = await Promise.all([startStandInPki(), tenant.newSigner()]);
    certificate = await importFrom(pki, tenant, owner);
    tenant.sandbox.service.settings.timestampAuthority = { url: pki.tsaUrl };
  });
  afterEach(() => pki.reset());
  afterAll(() => {
    tenant.sandbox.service.settings.timestampAuthority = undefined;
    return pki.close();
  });

  async function expectRefusal(code: string, who = owner) {
    const signing = clientOf(tenant, who, { retries: 0 }).signDocument(sample, { level: 'B-LT' });
    await expect(signing).rejects.toMatchObject({ code });
    expect(approvals()).toBe(0);
  }

  it.each([
    ['the time-stamp service is down', { tsa: 'down' }],
    ['the time-stamp service is slow', { tsa: 'slow' }],
    ['the time stamp is for another hash', { tsa: { otherHash: true } }],
    ["the signer's revocation data is out of reach", { ocsp: 'down', crl: 'down' }],
    ["only that of the time stamp's certificate is", { crl: 'down' }],
  ])('%s', (_, faults) => {
    pki.faults = faults;
    return expectRefusal('unavailable');
  });

  it('the certificate is revoked', () => {
    pki.revoke(certificate);
    return expectRefusal('credential_unusable');
  });

  it('the certificate names no source of revocation data', async () => {
    const other = await tenant.newSigner();
    await importFrom(pki, tenant, other, { pointers: [] });
    await expectRefusal('validation_data_missing', other);
  });
});

describe('in a browser', () => {
  let owner;
  beforeAll(async () => {
    const redirectUris = [REDIRECT_URI, 'http://127.0.0.1/callback'];
    owner = await tenant.newSigner({ authMode: 'oauth2code', pin }, { redirectUris });
  });
  const approve = async (url: string, browser = new FormBrowser()) =>
    (await browser.approve(url, owner.user, { pin })).headers.get('location');

  it("returns to a web application's own callback, and checks its state", async () => {
    const through = (browser) => clientOf(tenant, owner, { redirectUri: REDIRECT_URI, browser }).signDocument(sample);
    expect(await readPdfSignatures(await through(({ url }) => approve(url)))).toMatchObject(sound);
    await expect(through(() => `${REDIRECT_URI}?code=a&state=other`)).rejects.toMatchObject({ code: 'invalid_input' });
  });

  it('gives up on a link that nobody opened in time, and waits for somebody who did', async () => {
    const { lifetimes } = tenant.sandbox.service.settings;
    tenant.sandbox.service.settings.lifetimes = { ...lifetimes, pushedRequest: 2 };
    const unopened = clientOf(tenant, owner, { browser: () => {} }).signHashes([hash]);
    const ended = unopened.catch((error) => error);
    async function openNowAndAnswerLate({ url }) {
      const browser = new FormBrowser();
      await browser.open(url);
      await ended;
      await sleep(500);
      await fetch(await approve(url, browser));
    }
    const signing = clientOf(tenant, owner, { browser: openNowAndAnswerLate }).signHashes([hash]);
    const [signature] = await signing.finally(() => Object.assign(tenant.sandbox.service.settings, { lifetimes }));
    expect(await ended).toMatchObject({ code: 'not_answered', message: expect.stringContaining('Nobody opened') });
    expect(verify('sha256', text, owner.certificate.publicKey, signature)).toBe(true);
  });
});
