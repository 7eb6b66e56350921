import { X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { cmpAuthority } from '../../lib/authorities/cmp/client.ts';
import { nameOf, newOrder } from '../authorities/issuing-ca.ts';
import { startOpenSslCmp } from '../tools/openssl-cmp.ts';

test("CMP enrols and revokes at OpenSSL's server", async ({ onTestFinished }) => {
  const server = await startOpenSslCmp();
  onTestFinished(server.close);
  const using = (secret) => cmpAuthority({ ...server, secret: Buffer.from(secret) }, new AbortController().signal);
  const { file } = await using(server.secret).issue(newOrder());
  expect(String(file)).toBe(server.leafPem + server.caPem);
  const name = nameOf(new X509Certificate(file));
  await using(server.secret).revoke(name, 'keyCompromise');
  await expect(using(server.secret).revoke({ ...name, serialNumber: '01' }, 'superseded')).rejects.toThrow(/refused/);
  await expect(using('wrong').issue(newOrder())).rejects.toThrow(/check the reference and the secret/);
});
