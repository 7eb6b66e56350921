import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { allHashes } from '../../lib/basics/algorithms/algorithms.ts';
import { useDeployment } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { requireCommand } from '../tools/commands.ts';
import { verifyTokenWithOpenSsl } from '../tools/openssl-tsa.ts';
import { run, withFiles } from '../tools/run.ts';

const tenant = useDeployment();

test.each(allHashes)("OpenSSL accepts the built-in unit's token for $name, and for no other hash", async (hash) => {
  const signer = await tenant.newSigner();
  const digest = Buffer.alloc(hash.bytes, 1);
  const request = { hash: digest.toString('base64'), hashAlgo: hash.oid, nonce: 'FEDCBA9876543210' };
  const token = Buffer.from((await ok(signer.csc('signatures/timestamp', request))).timestamp, 'base64');
  const ca = new X509Certificate(Buffer.from(await (await fetch(`${tenant.baseUrl}/ca/certificate`)).arrayBuffer()));

  expect(await verifyTokenWithOpenSsl(token, digest, ca.toString())).toBe('Verification: OK\n');
  await expect(verifyTokenWithOpenSsl(token, Buffer.alloc(hash.bytes), ca.toString())).rejects.toThrow('mismatch');
  const openssl = await requireCommand('openssl', 'openssl');
  const text = await withFiles({ token }, (cwd) =>
    run(openssl, 'ts -reply -token_in -in token -text'.split(' '), { cwd }),
  );
  expect(text).toContain('Nonce: 0xFEDCBA9876543210');
});
