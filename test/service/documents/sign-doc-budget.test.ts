import { beforeAll, expect, test } from 'vitest';
import { affordable, charge, unbudgeted, withinBudget } from '../../../lib/basics/work-budget.ts';
import { clientOf } from '../../client/clients.ts';
import { costlyRequests, ordinaryRequests } from '../../support/costly-documents.ts';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { fileOf, signDoc, trailAfterApproval } from '../../support/sign-doc.ts';
import { samplePdf } from '../../tools/sample-pdf.ts';

const tenant = useSandbox();
let signer;

beforeAll(async () => {
  signer = await tenant.newSigner({ multisign: 250 });
});

async function approved({ files: contents, entry }) {
  const files = contents.map((content) => fileOf(content));
  const SAD = await signer.sadFor(files);
  return (count = files.length, more = entry) => signDoc(signer, SAD, files.slice(0, count), more);
}

test.each([
  'XML: a long namespace, declared again by 49,000 deep elements',
  'PDF: 1,990,000 cross-reference entries',
  'PDF: a name of escapes',
  'CMS: 990 certificates in many files',
  'JWS: a header of many values',
])('%s: the refusal names the budget, and nothing is spent', async (name) => {
  const sign = await approved(costlyRequests[name]());
  const { status, body } = await sign();
  expect([status, body.error_description]).toEqual([413, expect.stringContaining('budget of work and memory')]);
  expect(await trailAfterApproval(tenant, signer)).toEqual(['refused too_large']);
  await ok(sign(1, {}));
});

test('the budget is for the whole request, so each of its files can still be signed alone', async () => {
  const sign = await approved(costlyRequests['PDF: 20,000 entries in many files']());
  expect((await sign()).status).toBe(413);
  await ok(sign(1));
});

test('PDFs whose room for time stamps cannot fit the answer are refused before any is signed', async () => {
  const entry = { signature_format: 'P', conformance_level: 'Ades-B-T' };
  const sign = await approved({ files: Array(150).fill(await samplePdf()), entry });
  expect((await sign()).body.error_description).toContain('The answer would be larger');
  expect(await trailAfterApproval(tenant, signer)).toEqual(['refused too_large']);
});

test.each(Object.keys(ordinaryRequests).slice(1))('%s: signed', async (name) => {
  const request = ordinaryRequests[name]();
  expect((await ok((await approved(request))())).DocumentWithSignature).toHaveLength(request.files.length);
});

test('the library keeps its larger limits', async () => {
  const { files } = costlyRequests['XML: a long namespace, declared again by 49,000 deep elements']();
  const options = { format: 'XAdES', envelope: 'Enveloped', level: 'B-B' };
  expect(await clientOf(tenant, signer).signDocuments(files, options)).toHaveLength(1);
});

test('requests that overlap have a budget each, and what outside services send is not charged', async () => {
  const spend = (calls) =>
    withinBudget(
      100_000,
      () => new Error('over'),
      async () => {
        await Promise.resolve();
        unbudgeted(() => charge('call', 1000));
        charge('call', calls);
        return affordable('call');
      },
    ).catch(({ message }) => message);
  expect(await Promise.all([spend(6), spend(1), spend(3)])).toEqual(['over', 4, 2]);
});
