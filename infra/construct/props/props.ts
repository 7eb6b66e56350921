// Plain data, so that the same object can come from CDK context. Where an ARN is asked for, a token will do.

export interface InfoProps {
  /** @default 'kms-csc' */
  name?: string;
  /** @default 'Remote signing with keys held in AWS KMS' */
  description?: string;
  /** The operator's country (ISO 3166-1 alpha-2). @default 'US' */
  region?: string;
  /** The language of pages when the browser asks for none that exists. @default 'en-US' */
  lang?: string;
  /** The CSC version that v2 `info` reports. @default '2.2.0.0' */
  specs?: string;
  /** An https URL. @default the service's own `/logo` */
  logo?: string;
}

export interface DomainProps {
  name: string;
  /** An ACM certificate for `name`, in the stack's Region. */
  certificateArn: string;
  /** A Route 53 zone in which to make the alias record. @default you point the name at the service yourself */
  hostedZoneId?: string;
}

export type LifetimeName =
  | 'sad'
  | 'sadExtended'
  | 'loginToken'
  | 'refreshToken'
  | 'authorizationCode'
  | 'pushedRequest'
  | 'approval'
  | 'session'
  | 'passkeyInvitation'
  | 'invitation';

export interface CscServiceProps {
  /** What the CSC method `info` answers. */
  info?: InfoProps;
  /** The pages' colour (`#rrggbb`), and the path of a PNG or JPEG of at most 100 KB. */
  branding?: { color?: string; logoFile?: string };
  /** Passkeys are bound to the host name, so set this before anyone registers one. @default API Gateway's own URL */
  domain?: DomainProps;
  /** The path prefix when there is no custom domain. @default 'live' */
  stageName?: string;
  /** A regional WAFv2 web ACL. @default none */
  webAclArn?: string;
  /** Requests a second, and at once, for each path. @default { rateLimit: 500, burstLimit: 1000 } */
  throttle?: { rateLimit?: number; burstLimit?: number };
  /** CIDR ranges that may call `/admin`. @default any address */
  adminSourceAddresses?: string[];
  /** Origins whose scripts may call the API. @default none */
  corsOrigins?: string[];
  /** In seconds. */
  lifetimes?: Partial<Record<LifetimeName, number>>;
  /** Whose error words and OAuth paths `/csc/v2` uses. @default 'csc' */
  v2Dialect?: 'csc' | 'trident';
  /** False leaves passkeys and identity providers. @default true */
  passwordSignIn?: boolean;
  /** Lets a person who forgot their password have a link mailed that sets a new one. Needs `mail`. @default false */
  passwordReset?: boolean;
  /** An https, mailto or tel URL, to which pages and mail send a person who is stuck. @default none */
  supportUrl?: string;
  /** Sends invitations and notices through SES, from an address that is verified there. @default no mail */
  mail?: { from: string };
  /** Sends text messages through SNS. @default false */
  sms?: boolean;
  /** ARNs of existing KMS keys that an admin may enrol. `key/*` names all of an account's. @default none */
  adoptableKeys?: string[];
  /**
   * Makes the authority `built-in`: a CA and a time-stamping unit, each with a KMS key. `subject` is the CA's name in
   * RFC 4514 form, and is read only once.
   * @default none
   */
  builtInCa?: { subject: string };
  /** ARNs of the AWS Private CAs that an admin may add as authorities. @default none */
  privateCaArns?: string[];
  /**
   * An RFC 3161 service. If it wants HTTP Basic, give the complete ARN of a Secrets Manager secret that holds
   * `{"username": "...", "password": "..."}`.
   * @default the unit of `builtInCa`, or else no time stamps
   */
  timestampAuthority?: {
    url: string;
    loginSecretArn?: string;
    /** The OID of the policy to ask for. @default the service's own choice */
    policy?: string;
    /** For a service that stamps only this hash. @default the hash of each signature */
    hash?: 'sha256' | 'sha384' | 'sha512';
    /** Certificates that its tokens lack for a whole chain, such as its root: PEM text, or the path of a file. */
    certificates?: string | string[];
  };
  /** How long the key of a deleted credential can be recovered: 7 to 30. @default 30 */
  keyDeletionDays?: number;
  /** Raise it by one to rotate the service secret. @default 1 */
  secretVersion?: number;
  /** One of the periods that CloudWatch Logs offers. @default 365 */
  logRetentionDays?: number;
  /** @default audit records are kept for ever */
  auditRetentionDays?: number;
  /**
   * Seals the audit trail into a bucket under Object Lock, signed by a KMS key of its own. Nobody, not even the
   * account's root user, can delete a file for `retentionDays` or shorten that time.
   * @default none
   */
  auditArchive?: { retentionDays: number };
  /** An SNS topic that hears of every alarm. @default the alarms notify nobody */
  alarmTopicArn?: string;
  /** Megabytes for each function. @default 1024 */
  memorySize?: number;
  /**
   * API Gateway writes access logs through one role for the whole account and Region. False leaves yours in place.
   * @default true
   */
  apiGatewayLogRole?: boolean;
  /** Names of tables restored from a backup, to use in place of the stack's own. */
  restoredTables?: { directory?: string; audit?: string };
}
