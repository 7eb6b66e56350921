import { afterEach, expect, test, vi } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { readCredential } from '../../../lib/directory/credentials/manage.ts';
import { credentialKey } from '../../../lib/records/items/credential.ts';
import { asksForNothing } from '../../../lib/signing/who-may-sign/consent.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument } from '../../support/documents.ts';
import { ok } from '../../support/http.ts';
import { withOnlineCode } from '../../support/online-codes.ts';
import { newProfile } from '../../support/profiles.ts';

const tenant = useSandbox();
afterEach(() => vi.useRealTimers());

const pass = (seconds: number) => vi.setSystemTime(Date.now() + seconds * 1000);
const send = ({ csc, credentialID }) => csc('credentials/sendOTP', { credentialID }, '/csc/v1');

test('a code ends after five minutes or with the next, and the limit on sending after fifteen', async () => {
  const signer = await withOnlineCode(tenant, await tenant.newSigner());
  const approves = async (OTP) => (await signer.authorize([newDocument()], { OTP })).status === 200;
  for (let sent = 0; sent < 10; sent++) await ok(send(signer));
  const codes = await signer.codes();
  expect(await approves(codes.find((code) => code !== codes.at(-1)))).toBe(false);
  pass(301);
  expect([await approves(codes.at(-1)), (await send(signer)).status]).toEqual([false, 429]);
  pass(600);
  await ok(send(signer));
  pass(240);
  expect(await approves(await signer.lastCode())).toBe(true);
  expect(JSON.stringify([tenant.logs, await tenant.audit()])).not.toContain(`"${await signer.lastCode()}`);
});

test("a profile's online code counts as a factor, and is stored in a format that the first release refuses", async () => {
  const certificateProfile = await newProfile(tenant, { credential: { keySpec: 'ECC_NIST_P256', otp: 'sms' } });
  const { userID } = await tenant.newUser({ name: 'Test Signer', phone: '+31612345678' });
  const { credentialID, otp } = await ok(tenant.admin('POST', '/credentials', { userID, certificateProfile }));
  const stored = await withContext(tenant.sandbox.service, 'test', (context) => readCredential(context, credentialID));
  expect([otp, asksForNothing(stored), credentialKey(credentialID).formatOf(stored)]).toEqual(['sms', false, 2]);
});
