import { isIP } from 'node:net';
import { Token } from 'aws-cdk-lib';
import { RetentionDays } from 'aws-cdk-lib/aws-logs';
import {
  defaultPreferences,
  type Lifetimes,
  offersPasswordReset,
  type Preferences,
} from '../../../lib/aws/runtime/settings.ts';
import { EMAIL_ADDRESS, SUPPORT_URL } from '../../../lib/basics/addresses.ts';
import { hashAlgorithms } from '../../../lib/basics/algorithms/algorithms.ts';
import { caSubject } from './authorities.ts';
import type { CscServiceProps as Props } from './props.ts';
import { integer, list, members, oneOf, type Rule, text } from './rules.ts';
import {
  timestampAuthorityOf,
  timestampCertificates,
  timestampConflicts,
  timestampPolicy,
  timestampUrl,
} from './timestamping-props.ts';

const HOUR = 3600;
const DAY = 86_400;
/** One managed policy names each key three times, another each CA twice, and each may have 6,144 characters. */
const MOST_ADOPTABLE_KEYS = 15;
const MOST_PRIVATE_CAS = 10;
/** Lambda's 4 KB for the environment, less the names and the URL that are known only after deployment. */
const PREFERENCE_BYTES = 2500;
const BYTES_OF_A_TOKEN = 100;
/** The ARNs of its two keys and of the time-stamping function. */
const BYTES_OF_THE_CA = 400;

const retentionPeriods = Object.values(RetentionDays).filter(
  (days) => typeof days === 'number' && days !== RetentionDays.INFINITE,
);

const line = text('one line of at most 255 characters', /^\P{Cc}{1,255}$/u);
const flag = oneOf(true, false);
const tableName = text('the name of a table', /^[\w.-]{3,255}$/);

const origin = text('an origin such as https://app.example.com, without a path or a wildcard', {
  test: (url) =>
    URL.canParse(url) &&
    new URL(url).origin === url &&
    /^(https:[^*]+|http:\/\/(localhost|127\.0\.0\.1)(:\d+)?)$/.test(url),
});

const addressRange = text('a CIDR range such as 203.0.113.0/24', {
  test(range) {
    const [, address = '', bits] = /^(.+)\/(\d{1,3})$/.exec(range) ?? [];
    return isIP(address) !== 0 && Number(bits) <= (isIP(address) === 4 ? 32 : 128);
  },
});

function rulesIn(region: string): Rule {
  const [regionForm, where] = Token.isUnresolved(region) ? ['[a-z0-9-]+', ''] : [region, ` in ${region}`];
  const arn = (what: string, service: string, resource: string) =>
    text(`the ARN of ${what}${where}`, new RegExp(`^arn:[a-z-]+:${service}:${regionForm}:\\d{12}:${resource}$`));
  return members<Props>({
    info: members<Props['info']>({
      name: line,
      description: line,
      region: text('a country code such as NL', /^[A-Z]{2}$/),
      lang: text('a language tag such as en-US', /^[a-z]{2,3}(-[A-Za-z0-9]{2,8})*$/),
      specs: text('a CSC 2 version such as 2.2.0.0', /^2(\.\d+){3}$/),
      logo: text('an https URL', /^https:\/\/\S+$/),
    }),
    branding: members<Props['branding']>({
      color: text('a colour such as #1f4fd8', /^#[0-9a-f]{6}$/i),
      logoFile: text('the path of a file', /./),
    }),
    domain: members<Props['domain']>(
      {
        name: text('a host name in lower case, such as sign.example.com', /^([a-z0-9][a-z0-9-]*\.)+[a-z][a-z0-9-]+$/),
        certificateArn: arn('an ACM certificate', 'acm', 'certificate/[\\w-]+'),
        hostedZoneId: text('the id of a Route 53 zone', /^Z[A-Z0-9]+$/),
      },
      ['name', 'certificateArn'],
    ),
    // API Gateway answers /ping and /sping itself.
    stageName: text('letters, digits, "-" and "_", other than ping and sping', /^(?!s?ping$)[\w-]{1,64}$/),
    webAclArn: arn('a regional web ACL', 'wafv2', 'regional/webacl/.+'),
    throttle: members<Props['throttle']>({ rateLimit: integer(1, 100_000), burstLimit: integer(1, 100_000) }),
    adminSourceAddresses: list(addressRange, 1, 100),
    corsOrigins: list(origin, 0, 50),
    lifetimes: members<Lifetimes>({
      sad: integer(10, HOUR),
      sadExtended: integer(10, DAY),
      loginToken: integer(60, DAY),
      refreshToken: integer(60, 365 * DAY),
      authorizationCode: integer(10, 600),
      pushedRequest: integer(10, 600),
      approval: integer(60, HOUR),
      session: integer(60, DAY),
      passkeyInvitation: integer(60, 30 * DAY),
      invitation: integer(60, 30 * DAY),
    }),
    v2Dialect: oneOf('csc', 'trident'),
    passwordSignIn: flag,
    passwordReset: flag,
    supportUrl: text('an https, mailto or tel URL of at most 255 characters', SUPPORT_URL),
    mail: members<Props['mail']>({ from: text('one address, such as sign@example.com', EMAIL_ADDRESS) }, ['from']),
    sms: flag,
    adoptableKeys: list(arn('a KMS key (key/ID or key/*)', 'kms', 'key/([\\w-]+|\\*)'), 0, MOST_ADOPTABLE_KEYS),
    builtInCa: members<Props['builtInCa']>({ subject: caSubject }, ['subject']),
    privateCaArns: list(arn('an AWS Private CA', 'acm-pca', 'certificate-authority/[\\w-]+'), 0, MOST_PRIVATE_CAS),
    timestampAuthority: members<Props['timestampAuthority']>(
      {
        url: timestampUrl,
        loginSecretArn: arn('a secret', 'secretsmanager', 'secret:[\\w/+=.@-]+-\\w{6}'),
        policy: timestampPolicy,
        hash: oneOf(...Object.keys(hashAlgorithms)),
        certificates: timestampCertificates,
      },
      ['url'],
    ),
    keyDeletionDays: integer(7, 30),
    secretVersion: integer(1, 1000),
    logRetentionDays: oneOf(...retentionPeriods),
    auditRetentionDays: integer(1, 36_500),
    auditArchive: members<Props['auditArchive']>({ retentionDays: integer(1, 36_500) }, ['retentionDays']),
    alarmTopicArn: arn('an SNS topic', 'sns', '[\\w-]+'),
    memorySize: integer(256, 10_240),
    apiGatewayLogRole: flag,
    restoredTables: members<Props['restoredTables']>({ directory: tableName, audit: tableName }),
  });
}

/** What the functions are told, once every prop has been checked. All faults are reported at once. */
export function checkedPreferences(props: Props, region: string): Preferences {
  refuseAny(rulesIn(region)(props, 'props'));
  const { info, branding, lifetimes } = defaultPreferences;
  const { v2Dialect, corsOrigins, passwordSignIn, keyDeletionDays, adoptableKeys, secretVersion } = props;
  const chosen = { v2Dialect, corsOrigins, passwordSignIn, keyDeletionDays, adoptableKeys, secretVersion };
  const preferences: Preferences = {
    ...withDefaults(defaultPreferences, chosen),
    info: withDefaults(info, props.info),
    branding: withDefaults(branding, { color: props.branding?.color }),
    lifetimes: withDefaults(lifetimes, props.lifetimes),
    auditRetentionDays: props.auditRetentionDays,
    passwordReset: props.passwordReset,
    supportUrl: props.supportUrl,
    mail: props.mail,
    sms: props.sms,
    privateCaArns: props.privateCaArns,
    timestampAuthority: timestampAuthorityOf(props),
  };
  refuseAny(conflictsIn(preferences, props));
  return preferences;
}

function* conflictsIn(preferences: Preferences, { builtInCa }: Props): Generator<string> {
  const { sad, sadExtended } = preferences.lifetimes;
  if (sadExtended < sad) yield `props.lifetimes.sadExtended (${sadExtended}) must be at least sad (${sad})`;
  if (preferences.passwordReset && !offersPasswordReset(preferences)) {
    yield 'props.passwordReset needs the prop mail, and passwordSignIn must not be false';
  }
  yield* timestampConflicts(preferences);
  // The certificates go into a file.
  const timestampAuthority = preferences.timestampAuthority && {
    ...preferences.timestampAuthority,
    certificates: undefined,
  };
  const json = JSON.stringify({ ...preferences, timestampAuthority, builtInCa }, (_, value) =>
    typeof value === 'string' && Token.isUnresolved(value) ? '.'.repeat(BYTES_OF_A_TOKEN) : value,
  );
  const excess = Buffer.byteLength(json) + (builtInCa ? BYTES_OF_THE_CA : 0) - PREFERENCE_BYTES;
  if (excess > 0) {
    yield `props.info, corsOrigins, adoptableKeys and privateCaArns are together ${excess} bytes too long for Lambda's environment`;
  }
}

function withDefaults<Shape extends object>(defaults: Shape, given: Partial<Shape> = {}): Shape {
  return { ...defaults, ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)) };
}

function refuseAny([...problems]: Iterable<string>): void {
  if (problems.length > 0) throw new Error(`CscService: ${problems.join('\n  and ')}`);
}
