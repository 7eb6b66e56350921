import { X509Certificate } from 'node:crypto';
import { beforeAll, expect, test } from 'vitest';
import { allHashes } from '../../lib/basics/algorithms/algorithms.ts';
import { readToken } from '../../lib/formats/timestamps/token.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocument, OID } from '../support/documents.ts';
import { ok } from '../support/http.ts';
import { TRIDENT_CSC } from '../support/trident.ts';

const tenant = useDeployment();
const document = newDocument();
const usual = { hash: document.hash, hashAlgo: OID.sha256 };
let signer;
let ca;

beforeAll(async () => {
  signer = await tenant.newSigner();
  ca = new X509Certificate(Buffer.from(await (await fetch(`${tenant.baseUrl}/ca/certificate`)).arrayBuffer()));
});

const stamp = (json, base?) => signer.csc('signatures/timestamp', json, base);
const tokenOf = async (answer) => readToken(Buffer.from((await ok(answer)).timestamp, 'base64'));

test.each(['/csc/v1', '/csc/v2', TRIDENT_CSC])(
  '%s gives a token of the built-in unit, with the nonce',
  async (base) => {
    const { digest, nonce, time, certificates } = await tokenOf(stamp({ ...usual, nonce: '00Ff01' }, base));
    expect([digest.toString('base64'), nonce]).toEqual([document.hash, 0xff01n]);
    expect(Math.abs(time - Date.now())).toBeLessThan(60_000);
    expect(new X509Certificate(certificates[0]).verify(ca.publicKey)).toBe(true);
    expect(certificates.slice(1)).toEqual([ca.raw]);
  },
);

test.each(allHashes)(
  'stamps $name, also under the name that signHash has for the algorithm',
  async ({ oid, bytes }) => {
    const hash = Buffer.alloc(bytes, 0xfb).toString('base64url');
    expect(await tokenOf(stamp({ hash, hashAlgorithmOID: oid, nonce: null }))).toMatchObject({ hashOid: oid });
  },
);

test.each([
  [{ hash: undefined }, 'Missing (or invalid type) string parameter hash'],
  [{ hash: [document.hash] }, 'Missing (or invalid type) string parameter hash'],
  [{ hash: '' }, 'Empty hash parameter'],
  [{ hash: 'AAAA' }, 'Invalid digest value length'],
  [{ hash: '%%%' }, 'Invalid Base64 hash string parameter'],
  [{ hashAlgo: undefined }, 'Missing (or invalid type) string parameter hashAlgo'],
  [{ hashAlgo: '1.2.3' }, 'Invalid parameter hashAlgo'],
  [{ hashAlgo: '1.3.14.3.2.26' }, expect.stringContaining('SHA-1')],
  [{ nonce: 'xyz' }, 'Invalid parameter nonce'],
  [{ nonce: 5 }, 'Invalid parameter nonce'],
  [{ nonce: 'f'.repeat(129) }, 'Invalid parameter nonce'],
])('refuses %j in the words of the specification', async (change, error_description) => {
  for (const base of ['/csc/v1', '/csc/v2']) {
    const { status, body } = await stamp({ ...usual, ...change }, base);
    expect([status, body]).toEqual([400, { error: 'invalid_request', error_description }]);
  }
});

test('takes a service token or a SAD, and no other', async () => {
  const statusWith = async (token) =>
    (await tenant.call('/csc/v2/signatures/timestamp', { token, json: usual })).status;
  expect(await statusWith(await signer.sadFor([document]))).toBe(200);
  expect(await statusWith(undefined)).toBe(401);
  expect(await statusWith(tenant.adminToken)).toBe(403);
  await ok(tenant.admin('PATCH', `/clients/${signer.client.clientId}`, { status: 'disabled' }));
  expect(await statusWith(signer.token)).toBe(401);
});

test('the trail records who had which hash stamped', async () => {
  const { csc, client } = await tenant.newSigner();
  const from = new Date(Date.now() - 1000).toISOString();
  await ok(csc('signatures/timestamp', usual));
  const records = await tenant.audit({ clientId: client.clientId, event: 'timestamped', from });
  expect(records).toMatchObject([{ hashes: [document.hash] }]);
});
