import { X509Certificate } from 'node:crypto';
import { KMS } from '@aws-sdk/client-kms';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { ok } from './http.ts';
import { newProfile, newProfileSigner } from './profiles.ts';
import type { Tenant } from './tenant.ts';

export const HOUR = 3600;

/** For an hour and with two spare keys, unless told otherwise. */
export const newOnDemandProfile = (tenant: Tenant, fields = {}) =>
  newProfile(tenant, { keyOnDemand: true, validity: HOUR, spareKeys: 2, ...fields });

export async function newIdleSigner(tenant: Tenant, profile: string, fields = {}) {
  const signer = await newProfileSigner(tenant, profile, fields);
  return {
    ...signer,
    /** Asks for the certificate, as an application does first. */
    wake: async () => certificateIn(await ok(signer.csc('credentials/info'))),
    keyArn: async (): Promise<string | undefined> => (await signer.show()).keyArn,
    trail: () => tenant.audit({ credentialID: signer.credentialID }),
  };
}

export const certificateIn = ({ cert }) => new X509Certificate(Buffer.from(cert.certificates[0], 'base64'));

export const kmsOf = (tenant: Tenant) => new KMS(localClientConfig(tenant.target.kmsEndpoint));

export const describeKey = async (tenant: Tenant, KeyId: string) =>
  (await kmsOf(tenant).describeKey({ KeyId })).KeyMetadata;

/** The ARNs of the keys on demand that cost money, as KMS lists them. */
export async function liveKeys(tenant: Tenant): Promise<string[]> {
  const kms = kmsOf(tenant);
  const { Keys, Truncated } = await kms.listKeys({ Limit: 1000 });
  if (Truncated) throw new Error('There are too many keys to look through');
  const all = await Promise.all(Keys.map(async ({ KeyId }) => (await kms.describeKey({ KeyId })).KeyMetadata));
  return all.flatMap(({ Arn, Description, KeyState }) =>
    /on demand/.test(Description) && KeyState === 'Enabled' ? Arn : [],
  );
}
