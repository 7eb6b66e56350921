import { afterAll, beforeEach, expect, test } from 'vitest';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { connectToPrivateCa } from '../../lib/directory/authorities/private-ca.ts';
import { readCertificateChain } from '../../lib/formats/certificates/files/import.ts';
import { revocationReasons } from '../../lib/formats/certificates/reading/revocation-reasons.ts';
import { nameOf, newOrder } from './issuing-ca.ts';
import { PRIVATE_CA_ARN, startStandInPrivateCa } from './stand-in-private-ca.ts';

const server = await startStandInPrivateCa();
const config = { ...localClientConfig(server.url), maxAttempts: 1 };
const authority = connectToPrivateCa(config, PRIVATE_CA_ARN, new AbortController().signal);
afterAll(() => server.close());
beforeEach(() => void Object.assign(server, { slow: false, fail: () => undefined }));

test('an order is placed once, polled while in progress, and collected with its chain', async () => {
  const order = newOrder({ policy: '1.3.6.1.4.1.55555.1', validity: 7200 });
  server.slow = true;
  const { ticket } = await authority.issue(order);
  expect(server.calls.at(-1).input.ApiPassthrough.Extensions).toEqual({
    KeyUsage: { DigitalSignature: true, NonRepudiation: true },
    ExtendedKeyUsage: ['1.3.6.1.5.5.7.3.36', '1.3.6.1.5.5.7.3.4'].map((oid) => ({
      ExtendedKeyUsageObjectIdentifier: oid,
    })),
    CertificatePolicies: [{ CertPolicyId: order.policy }],
  });
  expect(await authority.issue(order)).toMatchObject({ ticket });
  expect(await authority.collect(order, ticket)).toMatchObject({ ticket });
  server.slow = false;
  const chain = readCertificateChain((await authority.collect(order, ticket)).file, order.publicKey);
  expect([chain.certificates.length, chain.subjectDN]).toEqual([3, order.subject]);
  expect(chain.notAfter).toBeCloseTo(Date.now() / 1000 + 7200, -2);
});

test.each(revocationReasons)('revoking for %s can be repeated', async (reason) => {
  await authority.issue(newOrder());
  const name = nameOf(server.issued.at(-1));
  await authority.revoke(name, reason);
  await authority.revoke(name, reason);
  expect(server.revoked.get(name.serialNumber)).toBe(reason.replace(/[A-Z]/g, '_$&').toUpperCase());
});

test.each([
  [400, 'ThrottlingException', 'unavailable'],
  [500, 'InternalFailure', 'unavailable'],
  [400, 'AccessDeniedException', 'conflict'],
  [400, 'InvalidStateException', 'conflict'],
])('%i %s is told apart as %s', async (status, __type, reason) => {
  server.fail = () => ({ status, __type, message: 'Words' });
  const failure = { reason, message: expect.stringContaining(__type) };
  await expect(authority.issue(newOrder())).rejects.toMatchObject(failure);
  await expect(authority.collect(newOrder(), 'ticket')).rejects.toMatchObject(failure);
  await expect(authority.revoke({ serialNumber: '01' }, 'superseded')).rejects.toMatchObject(failure);
});

test("a certificate ends with the CA's own at the latest", async () => {
  const order = newOrder({ validity: 9000 * 86_400 });
  const { file } = await authority.collect(order, (await authority.issue(order)).ticket);
  expect(readCertificateChain(file, order.publicKey).notAfter).toBe(server.notAfter - 1);
});
