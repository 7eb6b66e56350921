import { randomUUID } from 'node:crypto';
import { checkedPreferences } from '../../infra/construct/props/check-props.ts';
import type { CscServiceProps } from '../../infra/index.ts';
import { everyProp } from './synthesis.ts';

// The longest that AWS has of each.
const [PARTITION, REGION] = ['aws-us-gov', 'ap-southeast-2'];
const arn = (service: string, resource: string) => `arn:${PARTITION}:${service}:${REGION}:123456789012:${resource}`;
const several = (count: number, make: (place: number) => string) => Array.from({ length: count }, (_, at) => make(at));
const longHost = (length: number) =>
  `${'a'.repeat(59)}.`
    .repeat(5)
    .slice(0, length - 5)
    .replace(/\.$/, 'a')
    .concat('a.com');

const common = {
  ...everyProp,
  info: { name: 'n' },
  v2Dialect: 'csc',
  domain: { name: longHost(253), certificateArn: arn('acm', `certificate/${randomUUID()}`), hostedZoneId: 'Z123' },
  stageName: 's'.repeat(64),
  webAclArn: arn('wafv2', `regional/webacl/${'w'.repeat(128)}/${randomUUID()}`),
  alarmTopicArn: arn('sns', 't'.repeat(256)),
  adminSourceAddresses: several(100, (place) => `2001:0db8:aaaa:bbbb:cccc:dddd:eeee:${1000 + place}/128`),
  corsOrigins: [],
  adoptableKeys: [arn('kms', 'key/*')],
  privateCaArns: [arn('acm-pca', `certificate-authority/${randomUUID()}`)],
  mail: { from: 'sign@example.com' },
  sms: true,
  apiGatewayLogRole: true,
  restoredTables: { directory: 'd'.repeat(255), audit: 'a'.repeat(255) },
} satisfies CscServiceProps;

/** Adds origins, a byte at a time, until one more would be refused. */
function filled(props: CscServiceProps): CscServiceProps {
  const withOrigins = (bytes: number) => ({
    ...props,
    corsOrigins: [
      ...several(Math.floor(bytes / 40), (place) => `https://${`${place}`.padStart(25, 'o')}.com`),
      `https://o${'o'.repeat(bytes % 40)}.com`,
    ],
  });
  checkedPreferences(withOrigins(0), REGION);
  for (let bytes = 1; ; bytes++) {
    try {
      checkedPreferences(withOrigins(bytes), REGION);
    } catch {
      return withOrigins(bytes - 1);
    }
  }
}

/** Every prop is on in each. The long ones share the room in Lambda's environment, so they take turns at their limits. */
export const largestProps: Record<string, CscServiceProps> = {
  'adoptable keys': filled({
    ...common,
    adoptableKeys: several(15, () => arn('kms', `key/${randomUUID()}`)),
    builtInCa: { subject: 'CN=CA' },
    mail: { from: 's@example.com' },
    privateCaArns: [],
  }),
  'Private CAs': filled({
    ...common,
    privateCaArns: several(10, () => arn('acm-pca', `certificate-authority/${randomUUID()}`)),
  }),
  names: filled({
    ...common,
    info: { name: 'n'.repeat(255), description: 'd'.repeat(255) },
    builtInCa: { subject: `CN=${'c'.repeat(252)}` },
    mail: { from: `${'m'.repeat(64)}@${longHost(189)}` },
  }),
  'an outside time-stamp service': filled({
    ...common,
    timestampAuthority: {
      url: `https://${longHost(253)}/`,
      loginSecretArn: arn('secretsmanager', `secret:${'s'.repeat(512)}-AbCdEf`),
      policy: `1.2${'.3'.repeat(48)}4`,
      hash: 'sha256',
    },
  }),
};

/** The longest name that CloudFormation may give each kind of resource, and the ARN that has it. */
const longest: Record<string, [name: string, service?: string, arnPart?: string]> = {
  'DynamoDB::Table': ['t'.repeat(255), 'dynamodb', 'table/NAME'],
  'KMS::Key': [randomUUID(), 'kms', 'key/NAME'],
  'Lambda::Function': ['f'.repeat(64), 'lambda', 'function:NAME'],
  'Logs::LogGroup': ['g'.repeat(512), 'logs', 'log-group:NAME:*'],
  'ApiGateway::RestApi': ['a1b2c3d4e5'],
  'ApiGateway::Stage': ['s'.repeat(64)],
};

/** For `template.resolve`: what takes the place of each token once the stack is deployed. */
export function longestNames({ Resources }): Record<string, string> {
  const names = { 'AWS::Partition': PARTITION, 'AWS::Region': REGION };
  for (const [id, { Type }] of Object.entries(Resources)) {
    const [name, service, arnPart] = longest[Type.replace('AWS::', '')] ?? [];
    if (name) names[id] = name;
    if (service) names[`${id}.Arn`] = arn(service, arnPart.replace('NAME', name));
    if (Type === 'AWS::S3::Bucket') {
      names[id] = 'b'.repeat(63);
      names[`${id}.Arn`] = `arn:${PARTITION}:s3:::${names[id]}`;
    }
  }
  return names;
}
