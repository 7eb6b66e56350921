import { randomBytes } from 'node:crypto';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { limits } from '../../../lib/basics/limits.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocuments } from '../../support/documents.ts';
import { ok, refusal } from '../../support/http.ts';
import { stretchDeadlines, watchCalls } from '../../support/in-process.ts';
import {
  approveAndSign,
  fileOf,
  importChain,
  signDigests,
  signDoc,
  trailAfterApproval,
  withBuiltInCertificate,
} from '../../support/sign-doc.ts';
import { startStandInPki } from '../../support/stand-in-pki.ts';

const pki = await startStandInPki();
const tenant = useSandbox();
const at = (level, more = {}) => ({ conformance_level: `Ades-${level}`, ...more });
const files = newDocuments(2);
let signer;
let settings;
let builtInCa;

async function certifiedSigner(options = {}) {
  const own = await tenant.newSigner({ multisign: limits.documents });
  const holder = pki.issue({ publicKey: own.publicKey, ...options });
  await importChain(tenant, own, holder.chainPem);
  return { ...own, holder };
}

beforeAll(async () => {
  ({ settings } = tenant.sandbox.service);
  ({ builtInCa } = settings);
  settings.timestampAuthority = { url: pki.tsaUrl };
  signer = await certifiedSigner();
});
afterEach(() => {
  pki.reset();
  Object.assign(settings, { builtInCa, timestampAuthority: { url: pki.tsaUrl } });
  vi.restoreAllMocks();
});
afterAll(() => pki.close());

/** No file, a `failed` record after the `signed` one, and a SAD that still signs. */
async function expectGivenBack(who, SAD, answer, [status, reason, words], signedFiles = files) {
  const { body, ...rest } = await answer;
  expect([rest.status, body]).toEqual([
    status,
    { error: expect.any(String), error_description: expect.stringMatching(words) },
  ]);
  expect(await trailAfterApproval(tenant, who)).toEqual(['signed', `failed ${reason}`]);
  await ok(signDoc(who, SAD, signedFiles));
}

test.each([
  ['B-T', { tsa: 'down' }, /time-stamp service .* HTTP 503/],
  ['B-T', { tsa: 'garbage' }, /time-stamp service/],
  ['B-T', { tsa: { otherHash: true } }, /another hash/],
  ['B-LT', { ocsp: 'down', crl: 'down' }, /HTTP 503/],
  ['B-LTA', { rootCrl: 'garbage' }, /CRL/],
])('%s with %j: a 503, and the allowance is given back', async (level, faults, words) => {
  pki.faults = faults;
  const SAD = await signer.sadFor(files);
  await expectGivenBack(signer, SAD, signDoc(signer, SAD, files, at(level)), [503, 'unavailable', words]);
});

test('a certificate that names no revocation data does not get a lower level', async () => {
  const own = await certifiedSigner({ pointers: [] });
  const SAD = await own.sadFor(files);
  await expectGivenBack(own, SAD, signDoc(own, SAD, files, at('B-LT')), [400, 'validation_data_missing', /OCSP|CRL/]);
});

test('a certificate that its CA has revoked is refused, also in mode A', async () => {
  const own = await certifiedSigner();
  pki.revoke(own.holder);
  const SAD = await own.sadFor(files);
  const answer = signDoc(own, SAD, files, at('B-LT'), { operationMode: 'A' });
  await expectGivenBack(own, SAD, answer, [400, 'certificate_revoked', /revoked/]);
});

test.each(['SignCommand', 'PutItemCommand'])('when the first %s fails, no document is returned', async (name) => {
  const SAD = await signer.sadFor(files);
  const client = tenant.sandbox.service[name === 'SignCommand' ? 'kms' : 'dynamodb'];
  const send = client.send.bind(client);
  let hasFailed = false;
  vi.spyOn(client, 'send').mockImplementation(async (command, options) => {
    const reply = await send(command, options);
    if (hasFailed || command.constructor.name !== name) return reply;
    hasFailed = true;
    throw Object.assign(new Error('Injected'), { name: 'Injected', $metadata: { httpStatusCode: 400 } });
  });
  await expectGivenBack(signer, SAD, signDoc(signer, SAD, files), [503, 'unavailable', /unavailable/]);
});

test('an answer that would not fit is refused, and the allowance is given back', async () => {
  stretchDeadlines();
  // Attached JAdES holds each file in base64, and the answer is in base64 once more.
  const large = Array.from({ length: 128 }, () => fileOf(randomBytes(limits.documentBytes / 128)));
  const SAD = await signer.sadFor(large);
  const answer = signDoc(signer, SAD, large, at('B-LT', { signature_format: 'J' }));
  await expectGivenBack(signer, SAD, answer, [413, 'too_large', /6 MB.*documentDigests/], large);
});

test('a batch asks for each piece of revocation data once, and for two time stamps a document', async () => {
  await approveAndSign(signer, newDocuments(5), at('B-LTA'), { returnValidationInfo: true });
  expect(pki.requests.toSorted()).toEqual(['/ca.crl', '/ocsp', '/root.crl', ...Array(10).fill('/tsa')]);
});

test('validation data comes when it is asked for, and always for the digest of a PDF at B-LT', async () => {
  const counts = ({ validationInfo: info }) => info && [info.ocsp.length, info.crl.length];
  expect(counts(await approveAndSign(signer, files, at('B-LT')))).toBeUndefined();
  expect(counts(await approveAndSign(signer, files, at('B-B'), { returnValidationInfo: true }))).toEqual([1, 1]);
  const answer = signDigests(signer, await signer.sadFor(files), files, at('B-LT', { signature_format: 'P' }));
  expect(counts(await ok(answer))).toEqual([1, 2]);
});

test('without a source of time stamps, info lists B-B alone, and the other levels are refused', async () => {
  Object.assign(settings, { builtInCa: undefined, timestampAuthority: undefined });
  expect((await ok(tenant.call('/csc/v2/info'))).conformance_levels).toEqual(['Ades-B-B']);
  const answer = signDoc(signer, await signer.sadFor(files), files, at('B-T'));
  expect(await refusal(answer)).toEqual([
    400,
    'invalid_request',
    expect.stringMatching(/conformance_level.*no source/),
  ]);
});

test.each([
  ['B-B', 'S', 3],
  ['B-B', 'A', 4],
  // The two time stamps each wait on KMS, and the CRL on a read.
  ['B-LTA', 'S', 6],
])(
  '%s in mode %s waits on %i stages of AWS calls, however many documents there are',
  async (level, operationMode, stages) => {
    settings.timestampAuthority = undefined;
    const own = await withBuiltInCertificate(tenant, signer);
    await approveAndSign(own, files, at(level));
    for (const batch of [newDocuments(1), newDocuments(10)]) {
      const SAD = await own.sadFor(batch);
      const { calls } = await watchCalls(tenant.sandbox.service, () =>
        ok(signDoc(own, SAD, batch, at(level), { operationMode })),
      );
      expect(calls.at(-1).stage).toBe(stages);
    }
  },
);
