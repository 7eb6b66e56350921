import { randomBytes } from 'node:crypto';
import { afterAll, expect, test } from 'vitest';
import * as der from '../../lib/formats/asn1/der.ts';
import { newDocuments } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { fileOf, importChain, signDoc, signDocBody, trailAfterApproval } from '../support/sign-doc.ts';
import { startStandInPki } from '../support/stand-in-pki.ts';
import { withInstance } from './injection/instance.ts';
import { faults } from './injection/proxy.ts';
import { openStore } from './injection/store.ts';

const GATEWAY_MILLISECONDS = 29_000;
const tenant = await openStore();
const pki = await startStandInPki();
afterAll(() => pki.close());

/** Sends the request to an instance that `spoil` has prepared. A healthy one must then sign with the same SAD. */
async function expectGivenBack(signer, files, entry, more, words, spoil) {
  const SAD = await signer.sadFor(files);
  const json = { ...signDocBody(signer, files, entry), SAD, ...more };
  const sentAt = performance.now();
  const { status, body } = await withInstance(tenant.sandbox, (instance) => {
    spoil(instance);
    return instance.call('/csc/v2/signatures/signDoc', { token: signer.token, json });
  });
  expect(performance.now() - sentAt).toBeLessThan(GATEWAY_MILLISECONDS);
  expect([status, body]).toEqual([
    503,
    { error: 'temporarily_unavailable', error_description: expect.stringMatching(words) },
  ]);
  expect(await trailAfterApproval(tenant, signer)).toEqual(['signed', 'failed unavailable']);
  await ok(signDoc(signer, SAD, files));
}

test.concurrent('a time-stamp service that never answers', async () => {
  const silent = await startStandInPki();
  silent.faults.tsa = 'slow';
  const useSilent = ({ service }) => {
    service.settings = { ...service.settings, timestampAuthority: { url: silent.tsaUrl } };
  };
  const entry = { conformance_level: 'Ades-B-T' };
  await expectGivenBack(await tenant.newSigner(), newDocuments(2), entry, {}, /in time/, useSilent).finally(() =>
    silent.close(),
  );
});

test.concurrent('a CA whose OCSP responder and CRL never answer', async () => {
  pki.faults = { ocsp: 'slow', crl: 'slow' };
  const signer = await tenant.newSigner();
  await importChain(tenant, signer, pki.issue({ publicKey: signer.publicKey }).chainPem);
  await expectGivenBack(signer, newDocuments(2), {}, { returnValidationInfo: true }, /in time/, () => {});
});

test.concurrent("KMS fails for the built-in unit's key, after it has signed the document", async () => {
  const failLater = ({ proxy }) => proxy.inject('Sign', faults[500], { spared: 1 });
  await expectGivenBack(
    await tenant.newSigner(),
    newDocuments(1),
    { conformance_level: 'Ades-B-T' },
    {},
    /time-stamp/,
    failLater,
  );
});

test.concurrent('only the first piece of a large result can be stored', async () => {
  const files = [fileOf(randomBytes(800_000))];
  const failLater = ({ proxy }) => proxy.inject('PutItem result', faults[500], { spared: 1 });
  await expectGivenBack(
    await tenant.newSigner(),
    files,
    { signature_format: 'C' },
    { operationMode: 'A' },
    /database/,
    failLater,
  );
});

test('a CRL that is too long for the batch is refused before it is copied into each document', async () => {
  const files = newDocuments(100);
  const signer = await tenant.newSigner({ multisign: files.length });
  await importChain(tenant, signer, pki.issue({ publicKey: signer.publicKey, pointers: ['crl'] }).chainPem);
  pki.reset();
  for (let serial = 1; serial <= 25_000; serial++) pki.revoke({ serial: der.integer(serial) });
  const SAD = await signer.sadFor(files);
  const json = { ...signDocBody(signer, files, { conformance_level: 'Ades-B-LTA' }), SAD };
  const { status } = await withInstance(tenant.sandbox, ({ service, call }) => {
    service.settings = { ...service.settings, timestampAuthority: { url: pki.tsaUrl } };
    return call('/csc/v2/signatures/signDoc', { token: signer.token, json });
  });
  // An archive time stamp is asked for only once its document is written.
  expect([status, pki.requests.filter((path) => path === '/tsa').length]).toEqual([413, files.length]);
  await ok(signDoc(signer, SAD, files));
});
