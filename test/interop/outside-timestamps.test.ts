import { X509Certificate } from 'node:crypto';
import { expect, onTestFinished, test } from 'vitest';
import { allHashes } from '../../lib/basics/algorithms/algorithms.ts';
import { useSandbox } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { startCertomancer } from '../tools/certomancer.ts';
import { startOpenSslTsa, verifyTokenWithOpenSsl } from '../tools/openssl-tsa.ts';

const tenant = useSandbox();

test.each([
  ['Certomancer', startCertomancer],
  ['OpenSSL', startOpenSslTsa],
])('signatures/timestamp passes on the tokens of %s', async (_, start) => {
  const service = await start();
  onTestFinished(service.close);
  tenant.sandbox.service.settings.timestampAuthority = { url: service.tsaUrl ?? service.url };
  const root = new X509Certificate(service.unit.chain.at(-1)).toString();
  const signer = await tenant.newSigner();
  for (const { oid, bytes } of allHashes) {
    const digest = Buffer.alloc(bytes, 1);
    const request = { hash: digest.toString('base64'), hashAlgo: oid, nonce: '00ff' };
    const token = Buffer.from((await ok(signer.csc('signatures/timestamp', request))).timestamp, 'base64');
    expect(await verifyTokenWithOpenSsl(token, digest, root)).toBe('Verification: OK\n');
  }
});
