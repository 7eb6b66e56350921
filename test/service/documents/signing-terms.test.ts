import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { signDocBody as signDocInput } from '../../../functions/csc/sign-doc-fields.ts';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { update } from '../../../lib/aws/store/write.ts';
import { languages } from '../../../lib/basics/languages.ts';
import { approvalKey } from '../../../lib/records/items/approval.ts';
import { readToken } from '../../../lib/records/tokens/claims.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments, OID } from '../../support/documents.ts';
import { returned } from '../../support/form-browser.ts';
import { ok, refusal } from '../../support/http.ts';
import { newOAuthApp, type OAuthApp } from '../../support/oauth-app.ts';
import { newPasskeySigner } from '../../support/passkeys.ts';
import { DETACHED, detailsOf, pageFor, prop, sadFor, shown, wordsOn } from '../../support/show.ts';
import { approveAndSign, fileOf, fromBase64, signDigests, signDoc } from '../../support/sign-doc.ts';
import { buildPdf } from '../../tools/pdf-builder.ts';
import { formObjects, samplePdf } from '../../tools/sample-pdf.ts';

const tenant = useSandbox();
let app: OAuthApp;
beforeAll(async () => {
  app = await newOAuthApp(tenant);
});

const PARALLEL = { signature_format: 'C', signed_envelope_property: 'Parallel' };
const FACTURAE =
  '<?xml version="1.0"?><!-- <a> --><fe:Facturae xmlns:fe="http://www.facturae.gob.es/formato/Versiones/Facturaev3_2_2.xml"><a/></fe:Facturae>';
const outputOf = (answer) => fromBase64((answer.DocumentWithSignature ?? answer.SignatureObject)[0]);

describe('Parallel signs what a file says, and not the file', () => {
  let file;
  beforeAll(async () => {
    file = fileOf(outputOf(await approveAndSign(await tenant.newSigner(), newDocuments(1))));
  });

  test('so an approval on the page allows it only if it said so', async () => {
    const loose = await newOAuthApp(tenant, { SCAL: '1' });
    const queries = [
      loose.ask([file]),
      loose.ask([file], { hashes: undefined }),
      detailsOf(loose, [{ hash: file.hash, hashType: 'sodr' }]),
      detailsOf(loose, [{ hash: file.hash, ...DETACHED }]),
    ];
    for (const query of queries) {
      const SAD = (await loose.tokens(query)).access_token;
      expect((await refusal(signDoc(loose, SAD, [file], PARALLEL)))[2]).toMatch(/did not say Parallel|signed_envelope/);
      await ok(signDoc(loose, SAD, [file]));
    }
    const entries = [{ hash: file.hash, ...PARALLEL }];
    expect(wordsOn(await pageFor(app, entries))).toContain('need not be what this file shows');
    await ok(signDoc(app, await sadFor(app, entries), [file], PARALLEL));
  });

  test("a passkey signs the terms, so the stored approval's count for nothing", async () => {
    const signer = await newPasskeySigner(tenant);
    const SAD = await signer.approve(detailsOf(signer, [{ hash: file.hash, ...DETACHED }]));
    await withContext(tenant.sandbox.service, 'test', async (context) => {
      const forged = [JSON.stringify({ format: 'CAdES', envelope: 'Parallel', properties: {} })];
      const key = approvalKey((await readToken(context, SAD, 'sad')).approval);
      await update(context, key, { set: ['#terms.#documentTerms = :forged'], values: { forged } });
    });
    expect((await signDoc(signer, SAD, [file], PARALLEL)).status).toBe(400);
    await ok(signDoc(signer, SAD, [file]));
    const { documentTerms } = JSON.parse((await signer.lastSigned()).approval.statement);
    expect(documentTerms).toEqual([{ format: 'CAdES', envelope: 'Detached', properties: {} }]);
  });
});

test('terms hold on every route, and after an extension', async () => {
  const files = newDocuments(1);
  const first = await sadFor(app, [{ hash: files[0].hash, ...DETACHED }]);
  const extension = { credentialID: app.credentialID, SAD: first, hashes: [files[0].hash] };
  const { SAD } = await ok(app.csc('credentials/extendTransaction', extension));
  const others = [
    app.sign(SAD, files),
    signDigests(app, SAD, files),
    signDoc(app, SAD, files, { signature_format: 'J' }),
  ];
  expect((await Promise.all(others)).map(({ status }) => status)).toEqual([400, 400, 400]);
  await ok(signDoc(app, SAD, files));
});

test('a file that is approved in two manners is signed once in each', async () => {
  const files = newDocuments(1);
  const manners = [DETACHED, { signature_format: 'J' }];
  const SAD = await sadFor(
    app,
    manners.map((manner) => shown(files[0], manner)),
  );
  expect((await signDoc(app, SAD, [files[0], files[0]], manners[1])).status).toBe(400);
  await ok(signDoc(app, SAD, files, manners[1]));
  expect((await signDoc(app, SAD, files, manners[1])).status).toBe(400);
  await ok(signDoc(app, SAD, files, manners[0]));
});

test('the page names the defaults, and nothing is added that it did not name', async () => {
  const pdf = fileOf(await samplePdf());
  const signedPdf = fileOf(
    outputOf(
      await approveAndSign(await tenant.newSigner(), [pdf], {
        signature_format: 'P',
        signed_envelope_property: 'Revision',
      }),
    ),
  );
  const invoice = fileOf(FACTURAE);
  const cases = [
    [pdf, shown(pdf, { signature_format: 'P' }), 'certifies it', '/DocMDP', true],
    [signedPdf, shown(signedPdf, { signature_format: 'P' }), 'certifies it', '/DocMDP', false],
    [invoice, shown(invoice, { signature_format: 'X' }), 'Your role: emisor', 'emisor', true],
    // The page has not seen this one's root.
    [invoice, { hash: invoice.hash, signature_format: 'X' }, 'emisor', 'emisor', false],
  ];
  for (const [file, entry, words, mark, isAdded] of cases) {
    expect(wordsOn(await pageFor(app, [entry])).includes(words)).toBe(isAdded);
    const answer = await ok(
      signDoc(app, await sadFor(app, [entry]), [file], { signature_format: entry.signature_format }),
    );
    expect(outputOf(answer).includes(mark)).toBe(isAdded);
  }
});

test("each language has its own words for the terms, and the application's stay text", async () => {
  const terms = { signature_format: 'P', visible: { page: 7 }, signed_props: [prop('Reason', '<b>Deal</b>')] };
  const said = new Set();
  for (const lang of languages) {
    const page = await pageFor(app, [shown(fileOf(await samplePdf()), terms)], { lang });
    expect(page.text).not.toContain('<b>Deal');
    said.add(wordsOn({ text: /<ul class="terms">.*?<\/ul>/s.exec(page.text)[0] }));
  }
  expect([...said]).toEqual(languages.map(() => expect.stringMatching(/ 7\. .*<b>Deal<\/b>/)));
});

test('the page says which of the properties are drawn on the PDF', async () => {
  const pdf = fileOf(await samplePdf());
  const drawingWith = async (...signed_props) =>
    /Visible signature.*?UTC\)/.exec(
      wordsOn(await pageFor(app, [shown(pdf, { signature_format: 'P', visible: true, signed_props })])),
    )[0];
  expect(await drawingWith(prop('role', 'Director'))).not.toMatch(/reason|place/);
  expect(await drawingWith(prop('Reason', 'Void'))).toContain('your name, the time, and the reason');
  expect(await drawingWith(prop('Location', 'Void'))).toContain('your name, the time, and the place');
});

describe('every member of signDoc, varied after an approval', () => {
  const props = [[prop('Reason', 'Agreed')], [prop('Location', 'Ghent')], [prop('role', 'Director')], []];
  const inEntry = {
    document: [Buffer.from('another file').toString('base64')],
    documentType: ['sod', 'sfd'],
    label: [undefined, 'file', 'unapproved'],
    signature_format: ['P', 'C', 'X', 'J'],
    signed_envelope_property: [
      undefined,
      'Certification',
      'Revision',
      'Attached',
      'Detached',
      'Parallel',
      'Enveloping',
    ],
    signed_props: [undefined, ...props],
    xmlProfile: [undefined, 'plain', 'facturae', 'ubl'],
    field: [undefined, 'Buyer', 'Seller'],
    visible: [undefined, true, { page: 'last' }, { lang: 'nl' }, { box: { x: 9, y: 9, width: 200, height: 60 } }],
    conformance_level: ['Ades-B-B', 'Ades-B-T'],
    signAlgo: [OID.sha384WithEcdsa, OID.sha256WithRsa],
    signAlgoParams: ['BQA='],
    hashAlgorithmOID: [OID.sha256, OID.sha512],
    hashAlgo: [OID.sha256],
  };
  const beside = {
    credentialID: ['another'],
    signatureQualifier: ['eu_eidas_aes'],
    SAD: ['another'],
    documents: [[]],
    documentDigests: [[{ hashes: [newDocuments(1)[0].hash], ...DETACHED, signAlgo: OID.sha256WithEcdsa }]],
    returnValidationInfo: [false],
    operationMode: ['S'],
    validity_period: [1000],
    response_uri: ['https://app.example.com/'],
    clientData: ['order 7'],
  };

  test('is all that there is', () => {
    const { shape } = signDocInput.schema;
    expect(Object.keys(beside).sort()).toEqual(Object.keys(shape).sort());
    expect(Object.keys(inEntry).sort()).toEqual(Object.keys(shape.documents.def.innerType.def.element.shape).sort());
  });

  /** What a signed file holds, beside what the page would have to say of it. */
  const marks = [
    ['/DocMDP', 'certifies it'],
    ['Agreed', 'Reason: Agreed'],
    ['Ghent', 'Place: Ghent'],
    ['Director', 'Your role: Director'],
    ['emisor', 'Your role: emisor'],
    ['/FontFile2', 'Visible signature'],
    [/\(Seller\)(?:(?!endobj).)*\/V /s, 'Signature field: Seller'],
    [/\(Buyer\)(?:(?!endobj).)*\/V /s, 'Signature field: Buyer'],
    ['unapproved', 'unapproved'],
    ['enveloped-signature', 'goes into the XML'],
    [/^%PDF/, 'goes into the PDF'],
  ];

  test('gets a refusal that spends nothing, or exactly what the page said', async () => {
    const [pdf, xml] = [fileOf(await buildPdf(formObjects({ Buyer: '', Seller: '' }))), fileOf(FACTURAE)];
    const approvals = [
      [pdf, { signature_format: 'P' }],
      [pdf, { signature_format: 'P', signed_envelope_property: 'Revision', field: 'Buyer', signed_props: props[0] }],
      [pdf, { signature_format: 'P', visible: true, signed_props: props[1] }],
      [xml, { signature_format: 'X' }],
      [xml, { signature_format: 'X', signed_envelope_property: 'Detached', signed_props: props[2] }],
    ];
    const changesOf = (table) =>
      Object.entries(table).flatMap(([name, values]) => values.map((value) => ({ [name]: value })));
    const singles = [...changesOf(inEntry).map((entry) => ({ entry })), ...changesOf(beside).map((more) => ({ more }))];
    // An entry's members may also stand beside the list.
    const mixed = fc.sample(fc.tuple(fc.constantFrom(...changesOf(inEntry)), fc.constantFrom(...changesOf(inEntry))), {
      seed: 7,
      numRuns: 16,
    });
    const changes = [...singles, ...mixed.map(([entry, more]) => ({ entry, more }))];
    const outcomes = new Set();
    for (const [turn, [file, terms]] of approvals.entries()) {
      const mine = changes.filter((_, place) => (place + turn) % 2 === 0);
      const approve = async () => {
        const page = await pageFor(app, Array(10).fill(shown(file, { ...terms, label: 'file' })));
        const { code } = returned(await app.browser.submit(page, { decision: 'approve', pin: app.pin }));
        return {
          said: /What is added.*?Beyond this/.exec(wordsOn(page))[0],
          SAD: (await ok(app.redeem(code))).access_token,
          left: 10,
        };
      };
      let approval = await approve();
      for (const { entry, more } of mine) {
        if (approval.left === 1) {
          await ok(signDoc(app, approval.SAD, [file], terms));
          approval = await approve();
        }
        const { status, body } = await signDoc(app, approval.SAD, [file], { ...terms, ...entry }, more);
        outcomes.add(status === 200);
        expect(status).toBeLessThan(500);
        if (status !== 200) continue;
        approval.left--;
        const output = outputOf(body).toString('latin1').replaceAll('\0', '');
        const held = marks.filter(([mark]) => output.match(mark));
        expect(held, JSON.stringify([terms, entry, more])).toEqual(
          marks.filter(([, words]) => approval.said.includes(words)),
        );
      }
      await ok(signDoc(app, approval.SAD, Array(approval.left).fill(file), terms));
    }
    expect(outcomes.size).toBe(2);
  }, 120_000);
});
