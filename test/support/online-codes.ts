import { randomInt } from 'node:crypto';
import { ok } from './http.ts';
import { messagesTo } from './outbox.ts';
import { type Tenant, unique } from './tenant.ts';

/** The codes sent to an address, oldest first. */
export async function codesTo(tenant: Tenant, address: string): Promise<string[]> {
  return (await messagesTo(tenant, address)).flatMap((text) => /^\d{6}\b/.exec(text)?.[0] ?? []);
}

export const lastCode = async (tenant: Tenant, address: string) => (await codesTo(tenant, address)).at(-1);

export const otherThan = (code: string) => (code === '000000' ? '000001' : '000000');

/** Gives a signer's user a new address on the channel, and their credential an online code. */
export async function withOnlineCode<Signer extends { user: { userID: string }; credentialID: string }>(
  tenant: Tenant,
  signer: Signer,
  otp: 'email' | 'sms' = 'email',
) {
  const address = otp === 'email' ? `${unique('mail')}@example.com` : `+3161${randomInt(1_000_000, 9_999_999)}`;
  await ok(tenant.admin('PATCH', `/users/${signer.user.userID}`, { [otp === 'sms' ? 'phone' : 'email']: address }));
  await ok(tenant.admin('PATCH', `/credentials/${signer.credentialID}`, { otp }));
  return { ...signer, address, codes: () => codesTo(tenant, address), lastCode: () => lastCode(tenant, address) };
}
