import type { HashName } from '../../basics/algorithms/algorithms.ts';

export const tableNames = ['directory', 'grants', 'spends', 'audit'] as const;
export type TableName = (typeof tableNames)[number];

/** In seconds. */
export interface Lifetimes {
  /** A SAD, and each extension of it. */
  sad: number;
  /** How long after the approval a SAD may be kept alive by extending it. */
  sadExtended: number;
  /** An access token from `auth/login`. Registered clients have their own `accessTokenValidity`. */
  loginToken: number;
  /** A sign-in that refresh tokens keep alive. */
  refreshToken: number;
  authorizationCode: number;
  pushedRequest: number;
  /** The time that a person has to sign in and approve. */
  approval: number;
  /** How long a browser stays signed in. */
  session: number;
  passkeyInvitation: number;
  /** The link where a signer sets up their account and credentials. */
  invitation: number;
}

/** What a tenant may choose. */
export interface Preferences {
  info: { name: string; description: string; region: string; lang: string; specs: string; logo?: string };
  branding: { color: string; logoFile?: string };
  lifetimes: Lifetimes;
  v2Dialect: 'csc' | 'trident';
  corsOrigins: string[];
  passwordSignIn: boolean;
  /** See `offersPasswordReset`. */
  passwordReset?: boolean;
  /** Where pages and mail send a person who is stuck. */
  supportUrl?: string;
  /** Absent: no mail is sent. */
  mail?: { from: string };
  sms?: boolean;
  /** Absent: audit records are kept for ever. */
  auditRetentionDays?: number;
  keyDeletionDays: number;
  /** ARNs, in which `*` stands for any text. */
  adoptableKeys: string[];
  /** The AWS Private CAs that an admin may add as authorities. */
  privateCaArns?: string[];
  secretVersion: number;
  /** An RFC 3161 service, which takes the place of the built-in unit. */
  timestampAuthority?: TimestampAuthority;
}

export interface TimestampAuthority {
  url: string;
  loginSecretArn?: string;
  /** The OID of the policy to ask for. */
  policy?: string;
  /** The one hash that it stamps. */
  hash?: HashName;
  /** In base64. They complete the chain in its tokens. */
  certificates?: string[];
}

export interface BuiltInCaSettings {
  /** RFC 4514. It is read once, when the CA's certificate is made. */
  subject: string;
  keyArn: string;
  /** The time-stamping unit's key. */
  unitKeyArn: string;
}

export interface AuditArchiveSettings {
  bucket: string;
  keyArn: string;
}

/** One deployment's configuration. It holds no secret, and reaches a Lambda function as JSON in one variable. */
export interface Settings extends Preferences {
  /** Every URL that the service writes starts with this. No trailing slash. */
  baseUrl: string;
  /** Tags the keys that this deployment makes, and names its metrics. */
  deploymentId: string;
  tables: Record<TableName, string>;
  serviceKeyArn: string;
  builtInCa?: BuiltInCaSettings;
  auditArchive?: AuditArchiveSettings;
  /** The function of the built-in time-stamping unit. A sandbox has `Service.timestampingFunction` in its place. */
  timestampingFunctionArn?: string;
  /** The function that gives a credential its key on demand. A sandbox has `Service.wakingFunction` in its place. */
  wakingFunctionArn?: string;
  allowLoopbackProviders: boolean;
}

export function hasTimestamps({ timestampAuthority, builtInCa }: Settings): boolean {
  return Boolean(timestampAuthority ?? builtInCa);
}

export function offersPasswordReset({ passwordReset, passwordSignIn, mail }: Preferences): boolean {
  return Boolean(passwordReset && passwordSignIn && mail);
}

export const SETTINGS_VARIABLE = 'CSC_SETTINGS';

/** Beside a bundle. It holds `timestampAuthority.certificates` as JSON, for which the variable has no room. */
export const TIMESTAMP_CERTIFICATES_FILE = 'timestamp-certificates.json';

export const defaultPreferences: Preferences = {
  info: {
    name: 'kms-csc',
    description: 'Remote signing with keys held in AWS KMS',
    region: 'US',
    lang: 'en-US',
    specs: '2.2.0.0',
  },
  branding: { color: '#1f4fd8' },
  lifetimes: {
    sad: 300,
    sadExtended: 3600,
    loginToken: 3600,
    refreshToken: 30 * 86_400,
    authorizationCode: 60,
    pushedRequest: 90,
    approval: 600,
    session: 900,
    passkeyInvitation: 86_400,
    invitation: 7 * 86_400,
  },
  v2Dialect: 'csc',
  corsOrigins: [],
  passwordSignIn: true,
  keyDeletionDays: 30,
  adoptableKeys: [],
  secretVersion: 1,
};
