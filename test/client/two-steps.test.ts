import { randomBytes } from 'node:crypto';
import { inspect } from 'node:util';
import { inflateRawSync } from 'node:zlib';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { limits } from '../../lib/basics/limits.ts';
import { sample } from '../cli/command-line.ts';
import { encryptions, FILE_ID } from '../pdf/encryptions.ts';
import { useSandbox } from '../support/deployment.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { useClock } from '../support/in-process.ts';
import { newOnDemandProfile } from '../support/on-demand.ts';
import { documentLinks, wordsOn } from '../support/show.ts';
import { readPdfSignatures, readSignatures } from '../support/signatures.ts';
import { REDIRECT_URI } from '../support/tenant.ts';
import { buildPdf } from '../tools/pdf-builder.ts';
import { sampleObjects, samplePdf } from '../tools/sample-pdf.ts';
import { callbackFrom, clientOf } from './clients.ts';

const tenant = useSandbox();
const moveClock = useClock();
const browser = new FormBrowser();
const contract = [{ bytes: sample, name: 'Contract.pdf' }];
const sound = [{ verifies: true, intact: true, coversWholeFile: true }];
let owner;
beforeAll(async () => {
  owner = await tenant.newSigner({ authMode: 'oauth2code', pin: '482913', multisign: 250 });
});
afterEach(() => void vi.restoreAllMocks());

const csc = (more = {}) => clientOf(tenant, owner, { redirectUri: REDIRECT_URI, retries: 0, ...more });

async function approved(documents, options) {
  const { url, pending } = await csc().beginSigning(documents, options);
  return { pending, callback: await callbackFrom(url, owner, browser) };
}

describe.each([false, true])('with show: %s', (show) => {
  it('finishes later, from a pending that holds no document and no secret', async () => {
    const properties = { reason: 'Agreed', place: { city: '[Ghent]' }, role: '{Director}' };
    const { pending, callback } = await approved(contract, {
      show,
      properties,
      visible: { lang: 'nl' },
      pin: 'hidden',
    });
    const held = inflateRawSync(Buffer.from(pending.split('.')[1], 'base64url')).toString();
    for (const secret of [owner.client.clientSecret, 'hidden', '%PDF', 'JVBER']) expect(held).not.toContain(secret);
    moveClock(20);
    const { pathname, search } = new URL(callback);
    const [signed] = await csc().finishSigning(pending, `${pathname}${search}`, [sample]);
    expect(await readPdfSignatures(signed.bytes())).toMatchObject(sound);
    const marks = ['Agreed', 'FontFile2'];
    expect(marks.filter((mark) => Buffer.from(signed.bytes()).includes(mark))).toEqual(marks);
    const record = (await tenant.audit({ credentialID: owner.credentialID })).at(-1);
    expect([record.labels, record.documents?.[0].shown]).toEqual([['Contract.pdf'], show || undefined]);
  });

  it('makes the same drafts again of an encrypted PDF, of XML and of a named file', async () => {
    const objects = { ...sampleObjects(), 6: encryptions['AES-256'].dictionary };
    const encrypted = await buildPdf(objects, { trailer: `/Encrypt 6 0 R/ID[${FILE_ID}${FILE_ID}]` });
    const policy = { id: '1.2.3.4', hash: 'sha256', digest: randomBytes(32) };
    const cases = [
      [encrypted, { properties: { reason: 'Agreed' } }, readPdfSignatures],
      [Buffer.from('<a>b</a>'), { format: 'XAdES', envelope: 'Enveloped', properties: { policy } }, readSignatures],
      [Buffer.from('text'), { format: 'JAdES', properties: { commitment: 'proofOfApproval' } }, readSignatures],
    ];
    for (const [bytes, options, read] of cases) {
      const { pending, callback } = await approved([{ bytes, name: 'a name' }], { ...options, show });
      moveClock(2);
      const [signed] = await csc().finishSigning(pending, callback, [bytes]);
      expect(await read(Buffer.from(signed.bytes()))).toMatchObject([{ verifies: true }]);
    }
  });

  it('signs with a key on demand', async () => {
    const credential = { keySpec: 'ECC_NIST_P256', authMode: 'oauth2code', requireDocuments: show };
    const certificateProfile = await newOnDemandProfile(tenant, {
      subject: 'CN=Test Signer',
      credential,
      spareKeys: 1,
    });
    const made = tenant.admin('POST', '/credentials', {
      userID: owner.user.userID,
      certificateProfile,
      pin: owner.pin,
    });
    const { credentialID } = await ok(made);
    const { pending, callback } = await approved(contract, { show, credentialID, visible: true, level: 'B-LT' });
    const [signed] = await csc().finishSigning(pending, callback, contract);
    expect(await readPdfSignatures(signed.bytes())).toMatchObject([{ verifies: true, intact: true }]);
    await tenant.admin('DELETE', `/credentials/${credentialID}`);
  });

  it('refuses another state, issuer or document, and spends nothing by that', async () => {
    const { pending, callback } = await approved(contract, { show, level: 'B-B' });
    const changed = (change) => {
      const url = new URL(callback);
      change(url.searchParams);
      return url;
    };
    const attempts = [
      [pending.slice(0, -20), callback, contract, 'cut short'],
      [pending, changed((query) => query.set('state', 'other')), contract, 'state'],
      [pending, changed((query) => query.set('iss', `${tenant.baseUrl}/other`)), contract, 'another service'],
      [pending, changed((query) => query.delete('iss')), contract, 'no iss'],
      [pending, callback, [Buffer.concat([sample, Buffer.from('\n')])], 'not the document'],
      [pending, callback, [sample, sample], 'these are 2'],
    ];
    for (const [text, address, documents, cause] of attempts) {
      const message = expect.stringContaining(cause);
      await expect(csc().finishSigning(text, address, documents)).rejects.toMatchObject({
        code: 'invalid_input',
        message,
      });
    }
    await csc().finishSigning(pending, callback, contract);
    await expect(csc().finishSigning(pending, callback, contract)).rejects.toMatchObject({
      code: 'refused',
      pending: undefined,
    });
  });

  const steps = show ? ['oauth2/token', 'signDoc'] : ['oauth2/token', 'signHash', 'timestamp'];
  it.each(steps)('says after an outage at %s that the approval can still be used, and it can', async (step) => {
    const original = fetch;
    const timers = vi.spyOn(globalThis, 'setTimeout');
    for (const isOtherProcess of [false, true]) {
      const { pending, callback } = await approved(contract, { show });
      const outage = vi
        .spyOn(globalThis, 'fetch')
        .mockImplementation(async (url, init) =>
          String(url).endsWith(step) ? Response.json({}, { status: 503 }) : original(url, init),
        );
      const error = await csc()
        .finishSigning(pending, callback, contract)
        .catch((thrown) => thrown);
      outage.mockRestore();
      expect(error).toMatchObject({ code: 'unavailable', message: expect.stringContaining('can still be used:') });
      expect(inspect(error)).not.toContain(error.pending);
      // As if this process had forgotten the attempt.
      if (isOtherProcess) timers.mock.calls.findLast(([, delay]) => delay === 3_600_000)[0]();
      const [signed] = await csc().finishSigning(isOtherProcess ? error.pending : pending, callback, contract);
      expect(await readPdfSignatures(signed.bytes())).toMatchObject(sound);
    }
  });
});

it('reports a denial', async () => {
  const { url, pending } = await csc().beginSigning(contract);
  const callback = await callbackFrom(url, owner, browser, 'deny');
  await expect(csc().finishSigning(pending, callback, contract)).rejects.toMatchObject({ code: 'denied' });
});

it('shows in the waiting call too, with the defaults that reading the file settled', async () => {
  const invoice = Buffer.from('<Facturae/>');
  async function read({ url }) {
    const page = await browser.signIn(url, owner.user);
    expect(wordsOn(page)).toMatch(/rules of: Facturae.*Your role: emisor/);
    expect((await browser.open(documentLinks(page)[0])).bytes).toEqual(invoice);
    return callbackFrom(url, owner, browser);
  }
  const signed = await csc({ browser: read }).signDocument(invoice, {
    show: true,
    format: 'XAdES',
    envelope: 'Enveloped',
  });
  expect(Buffer.from(signed).toString()).toContain('emisor');
});

it('finds what cannot be shown or signed before a person is troubled', async () => {
  const seal = await tenant.newSigner();
  const strip = await buildPdf(sampleObjects({ page: '/MediaBox[0 0 300 12]' }));
  // The service draws on a third of the page's height at most, where the library has room enough.
  await csc().beginSigning([strip], { visible: true });
  const cases = [
    [csc(), [strip], { visible: true }, /does not fit its box/],
    [csc(), [sample.subarray(0, 300)], {}, /PDF/],
    [csc(), contract, { field: 'Buyer' }, /Buyer/],
    [csc(), [{ digest: randomBytes(32) }], {}, /digests/],
    [csc(), contract, { visible: { image: 'logo.png' } }, /no image or font/],
    [csc(), [randomBytes(limits.documentBytes + 1)], { format: 'CAdES' }, /larger than/],
    [csc(), Array(130).fill(sample), {}, /send back/],
    [csc({ redirectUri: undefined }), contract, {}, /redirectUri/],
    [csc({ clientSecret: undefined, accessToken: owner.token }), contract, {}, /secret/],
    [clientOf(tenant, seal, { redirectUri: REDIRECT_URI }), contract, {}, /not approved in a browser/],
  ];
  tenant.logs.length = 0;
  for (const [client, documents, options, cause] of cases) {
    const refusal = { code: 'invalid_input', message: expect.stringMatching(cause) };
    await expect(client.beginSigning(documents, { ...options, show: true })).rejects.toMatchObject(refusal);
  }
  expect(tenant.logs.filter(({ message }) => message.includes('pushed_authorize'))).toEqual([]);
});

it.each([{ pin: '482913' }, {}])(
  "names what was signed with %j in the trail and in the signer's history",
  async (factors) => {
    const signer = await tenant.newSigner(factors);
    await clientOf(tenant, signer).signDocuments([{ bytes: sample, name: 'Invoice 7.pdf' }, await samplePdf()], {
      ...factors,
      level: 'B-B',
    });
    const records = (await tenant.audit({ credentialID: signer.credentialID })).slice(-2);
    expect(records).toMatchObject(['authorized', 'signed'].map((event) => ({ event, labels: ['Invoice 7.pdf', ''] })));
    const account = new FormBrowser();
    await account.signIn(`${tenant.baseUrl}/account`, signer.user);
    expect((await account.open(`${tenant.baseUrl}/account/history`)).text).toContain('Invoice 7.pdf');
  },
);
