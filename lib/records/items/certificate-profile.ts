import type { Sealed } from '../../aws/secrets/sealing.ts';
import { keysOf } from '../../aws/store/items.ts';
import type { Status } from './client.ts';
import type { Credential } from './credential.ts';

/** What a credential starts with, where the request that makes it says nothing else. */
export type CredentialDefaults = Pick<Credential, 'keySpec' | 'authMode' | 'rawScope'> &
  Partial<
    Pick<
      Credential,
      | 'status'
      | 'SCAL'
      | 'multisign'
      | 'otp'
      | 'passkey'
      | 'requireDocuments'
      | 'ownerSets'
      | 'description'
      | 'signatureQualifier'
    >
  > & {
    totp?: boolean;
    pin?: Sealed;
  };

export interface CertificateProfile {
  collection: 'profile';
  id: string;
  /** A disabled profile makes no new credentials, and still renews those that it made. */
  status: Status;
  authority: string;
  /** RFC 4514, with placeholders. */
  subject: string;
  /** In seconds. */
  validity: number;
  /** If false, a credential is deleted once its certificate has expired. */
  renew: boolean;
  /** Whether the credentials that are made from it have a key only while they are in use. */
  keyOnDemand?: boolean;
  spareKeys?: number;
  keysPerDay?: number;
  credential: CredentialDefaults;
  /** An OID, which goes into the certificates. */
  certificatePolicy?: string;
  /** Whether users may make credentials of this profile for themselves, and how many each. */
  selfService: boolean;
  perUser: number;
  createdAt: string;
}

export const onDemandDefaults = { spareKeys: 5, keysPerDay: 2000 };

export const profileKey = keysOf<CertificateProfile>('directory', 'profile', ({ credential, keyOnDemand }) =>
  credential.requireDocuments || keyOnDemand ? 3 : 1,
);

export const profilePinPlace = (id: string) => `profile ${id}`;
