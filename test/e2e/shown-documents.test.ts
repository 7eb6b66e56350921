import { randomBytes } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { limits } from '../../lib/basics/limits.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocument } from '../support/documents.ts';
import { FormBrowser, formOf, returned } from '../support/form-browser.ts';
import { ok, refusal } from '../support/http.ts';
import { newOAuthApp, newPkce, type OAuthApp, PUBLIC_CLIENT } from '../support/oauth-app.ts';
import { DETACHED, detailsOf, documentLinks, pageFor, prop, shown, wordsOn } from '../support/show.ts';
import { fileOf, fromBase64, signDoc } from '../support/sign-doc.ts';
import { readPdfSignatures } from '../support/signatures.ts';
import { REDIRECT_URI } from '../support/tenant.ts';
import { buildPdf, stream } from '../tools/pdf-builder.ts';
import { sampleObjects, samplePdf } from '../tools/sample-pdf.ts';

const tenant = useDeployment();
let app: OAuthApp;
beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

const PADES = { signature_format: 'P' };
const AS_A_BROWSER = { headers: { accept: 'text/html,application/xhtml+xml,*/*;q=0.8' } };

test('a PDF of the full size is offered, approved and signed, and the trail says that it was shown', async () => {
  const padded = (bytes: number) => buildPdf({ ...sampleObjects(), 6: stream(randomBytes(bytes / 2).toString('hex')) });
  const file = fileOf(await padded(limits.documentBytes - 2000));
  // The standard alphabet, which a form enlarges, must fit as well.
  const entry = { ...shown(file, PADES), document: file.content.toString('base64'), label: 'Contract.pdf' };
  const page = await pageFor(app, [entry]);
  expect(wordsOn(page)).toContain('Contract.pdf PDF · 3.1 MB');
  const { bytes, headers } = await app.browser.open(documentLinks(page)[0], AS_A_BROWSER);
  expect([headers.get('content-type'), bytes.equals(file.content)]).toEqual(['application/pdf', true]);

  const { code } = returned(await app.browser.submit(page, { decision: 'approve', pin: app.pin }));
  const { DocumentWithSignature } = await ok(signDoc(app, (await ok(app.redeem(code))).access_token, [file], PADES));
  expect(await readPdfSignatures(fromBase64(DocumentWithSignature[0]))).toHaveLength(1);
  expect((await tenant.audit({ credentialID: app.credentialID })).at(-1)).toMatchObject({
    labels: ['Contract.pdf'],
    documents: [{ hash: file.hash, shown: true }],
  });
}, 120_000);

test('the kind comes from the bytes, and nothing is served as a page', async () => {
  const latin1 = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>', 'latin1');
  const cms = Buffer.concat([Buffer.of(0x30, 0x82, 1, 0), await samplePdf()]);
  const cases = [
    [await samplePdf(), 'notes.html', 'application/pdf', 'inline; filename="notes.html.pdf"'],
    ['<!doctype html><script>alert(1)</script>', 'a.pdf', 'text/plain; charset=utf-8', 'inline'],
    ['<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>', 'a.svg', 'text/plain; charset=utf-8', 'inline'],
    ['{"to": "Zoë"}', 'Zoë\r\n"; x=\u202e/.json', 'text/plain; charset=utf-8', 'inline; filename="Zo_____ x___.json"'],
    [latin1, undefined, 'text/plain; charset=ISO-8859-1', 'inline; filename="document"'],
    [Buffer.from('\ufeff<a>é</a>', 'utf16le'), 'a.xml', 'text/plain; charset=utf-16le', 'inline'],
    ['<?xml version="1.0" encoding="UTF-16"?><a>é</a>', 'a.xml', 'text/plain; charset=utf-8', 'inline'],
    [cms, 'a.pdf', 'application/octet-stream', 'attachment'],
  ];
  const page = await pageFor(app, [
    { hash: newDocument().hash },
    ...cases.map(([content, label]) => ({ ...shown(fileOf(content)), label })),
  ]);
  const links = documentLinks(page);
  expect(links).toHaveLength(cases.length);
  for (const [place, [content, , type, disposition]] of cases.entries()) {
    const { bytes, headers } = await app.browser.open(links[place]);
    expect(bytes).toEqual(Buffer.from(content));
    expect(Object.fromEntries(headers)).toMatchObject({
      'content-type': type,
      'content-disposition': expect.stringContaining(disposition),
      'content-security-policy': expect.stringMatching(type === 'application/pdf' ? /^default-src 'none'/ : /sandbox$/),
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-store',
    });
  }
});

test('a file that only holds a PDF does not pass for that PDF, unless it is signed as one', async () => {
  const pdf = Buffer.from(await samplePdf());
  const after = (start: string) => fileOf(Buffer.concat([Buffer.from(start), pdf]));
  const order = fileOf(JSON.stringify({ pay: 1_000_000, note: pdf.toString('latin1') }));
  const cases = [
    [shown(after('PK\x03\x04\0')), 'application/octet-stream', 'attachment; filename="Contract.PDF.bin"'],
    [shown(order, { signature_format: 'J' }), 'text/plain', 'inline'],
    [shown(after('\ufeff\r\n')), 'application/pdf', 'inline; filename="Contract.PDF"'],
    [shown(after('Content-Type: application/pdf\r\n\r\n'), PADES), 'application/pdf', 'inline'],
  ];
  for (const [entry, ...expected] of cases) {
    const [link] = documentLinks(await pageFor(app, [{ ...entry, label: 'Contract.PDF' }]));
    const { headers } = await app.browser.open(link);
    expect([headers.get('content-type'), headers.get('content-disposition')]).toEqual(
      expected.map((text) => expect.stringContaining(text)),
    );
  }
});

test('only the browser and the user who may approve get the file, and only until the answer', async () => {
  const file = fileOf('The salary is 1,000.');
  const stranger = await newOAuthApp(tenant);
  const gets = async (browser: FormBrowser, url: string) => (await browser.open(url)).text.includes('The salary');
  const browser = new FormBrowser();
  const url = await app.pushedUrl(detailsOf(app, [shown(file)]));
  const signIn = await browser.open(url);
  const page = await browser.submit(signIn, { username: app.user.userID, password: app.user.password });
  const [link] = documentLinks(page);
  const withTicketOf = (other) => link.replace(/ticket=[^&]*/, `ticket=${formOf(other).hidden.ticket}`);
  expect(await gets(browser, link)).toBe(true);

  // Another browser, also one in which the same user is signed in, and the ticket from before the sign-in.
  await pageFor(app, [shown(fileOf('another'))]);
  for (const other of [new FormBrowser(), app.browser]) expect(await gets(other, link)).toBe(false);
  expect(await gets(browser, withTicketOf(signIn))).toBe(false);
  expect((await tenant.call(link.slice(tenant.baseUrl.length), { token: app.token })).status).toBe(400);
  expect((await browser.open(link.replace('place=0', 'place=1'))).status).toBe(404);

  // Somebody else takes over the browser.
  const again = await browser.submit(page, { switch_user: 1 });
  expect(await gets(browser, link)).toBe(false);
  const wrong = await browser.submit(again, { username: stranger.user.userID, password: stranger.user.password });
  for (const each of [link, withTicketOf(wrong)]) expect(await gets(browser, each)).toBe(false);

  const back = await browser.signIn(url, app.user);
  expect(await gets(browser, documentLinks(back)[0])).toBe(true);
  await browser.submit(back, { decision: 'deny' });
  expect(await gets(browser, documentLinks(back)[0])).toBe(false);
});

test('a push is refused for what could never be signed', async () => {
  const [text, pdf] = [fileOf('text'), fileOf(await samplePdf())];
  const cases = [
    [{ ...shown(text), hash: pdf.hash }, "does not have the entry's hash"],
    [{ ...shown(text), document: '*' }, 'not base64'],
    [shown(fileOf('')), 'it is empty'],
    [shown(text, {}), 'needs signature_format'],
    [{ hash: text.hash, signed_props: [prop('Reason', 'x')] }, 'needs signature_format'],
    [shown(text, { ...DETACHED, hashType: 'dtbsr' }), 'whole file'],
    [shown(text, PADES), 'not a PDF'],
    [shown(text, { signature_format: 'X' }), 'not XML'],
    [shown(pdf, { signature_format: 'C', signed_envelope_property: 'Parallel' }), 'opens as PDF'],
    [shown(pdf, { ...PADES, signed_envelope_property: 'Detached' }), 'cannot be Detached'],
    [shown(pdf, { ...PADES, xmlProfile: 'ubl' }), 'xmlProfile'],
    [shown(pdf, { ...PADES, visible: { image: 'AAAA' } }), 'image'],
    [shown(pdf, { ...PADES, signed_props: [prop('Reason', 'x'), prop('srCms', 'proofOfOrigin')] }), 'no reason beside'],
    [shown(text, { ...DETACHED, visible: true }), 'only PAdES'],
    [shown(text, { ...DETACHED, signed_props: [prop('Reason', 'x')] }), 'CAdES has no reason'],
  ];
  for (const [entry, cause] of cases) {
    expect(await refusal(app.push(detailsOf(app, [entry])))).toEqual([
      400,
      expect.any(String),
      expect.stringContaining(cause),
    ]);
  }
  const half = () => shown(fileOf(randomBytes(limits.documentBytes / 2 + 1)));
  expect((await app.push(detailsOf(app, [half(), half()]))).status).toBe(413);
}, 60_000);

test('a document needs a pushed request of a confidential client', async () => {
  const details = detailsOf(app, [shown(fileOf('text'))]);
  expect(returned(await app.browser.open(app.url(details))).error_description).toContain('pushed request');
  const { clientId } = await tenant.newClient(PUBLIC_CLIENT);
  const form = {
    client_id: clientId,
    response_type: 'code',
    redirect_uri: REDIRECT_URI,
    ...newPkce().query,
    ...details,
  };
  expect((await refusal(tenant.call('/oauth2/pushed_authorize', { form })))[2]).toContain('not public');
});
