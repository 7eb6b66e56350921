import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { bundleNames } from '../../functions/lambdas/bundles.ts';
import { BUNDLES_CONTEXT } from '../../infra/construct/props/context-keys.ts';
import { CscService, type CscServiceProps } from '../../infra/index.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';

export const ACCOUNT = '000000000000';
export const arnOf = (service: string, resource: string) => `arn:aws:${service}:us-east-1:${ACCOUNT}:${resource}`;
export const JPEG_LOGO = Buffer.from('ffd8ffe000104a46494600ffd9', 'hex');

export const everyProp = {
  info: { name: 'Example "Sign"', description: 'Ünïcode', region: 'NL', lang: 'nl-NL', specs: '2.0.0.2' },
  branding: { color: '#0a7d55' },
  domain: { name: 'sign.example.com', certificateArn: arnOf('acm', 'certificate/abc-1'), hostedZoneId: 'Z123' },
  stageName: 'blue',
  webAclArn: arnOf('wafv2', 'regional/webacl/example/abc-1'),
  throttle: { rateLimit: 50, burstLimit: 80 },
  adminSourceAddresses: ['203.0.113.0/24', '2001:db8::/32'],
  corsOrigins: ['https://app.example.com'],
  lifetimes: { sad: 120 },
  v2Dialect: 'trident',
  passwordSignIn: false,
  adoptableKeys: [arnOf('kms', 'key/adoptable')],
  builtInCa: { subject: 'CN=Example Signing CA,O=Example\\, Inc.,C=NL' },
  privateCaArns: [arnOf('acm-pca', 'certificate-authority/abc-1')],
  keyDeletionDays: 7,
  secretVersion: 2,
  logRetentionDays: 30,
  auditRetentionDays: 3650,
  auditArchive: { retentionDays: 3650 },
  alarmTopicArn: arnOf('sns', 'alarms'),
  memorySize: 512,
  apiGatewayLogRole: false,
  restoredTables: { audit: 'audit-restored' },
} satisfies CscServiceProps;

/** Templates do not depend on the code, so empty files stand in for the bundles. app.test.ts uses the real ones. */
export function useSynthesis() {
  const directory = useTemporaryDirectory();
  // The CDK's own template check and its stack traces take most of a synthesis. app.test.ts leaves them on.
  process.env.CDK_VALIDATION = 'false';
  const common = { [BUNDLES_CONTEXT]: directory, 'aws:cdk:disable-creation-stack-traces': true };
  for (const name of bundleNames) {
    mkdirSync(join(directory, name));
    writeFileSync(join(directory, name, 'index.mjs'), '');
  }

  function newStack(context = {}, env?: { region: string }) {
    const outdir = mkdtempSync(join(directory, 'out-'));
    return new Stack(new App({ outdir, context: { ...common, ...context } }), 'Test', { env });
  }

  function synthesize(props?: CscServiceProps, context = {}) {
    const stack = newStack(context);
    new CscService(stack, 'Csc', props);
    return templateOf(stack);
  }
  return { directory, newStack, synthesize };
}

export function templateOf(stack: Stack) {
  const { template, templateFullPath } = App.of(stack).synth().getStackByName(stack.stackName);
  return readTemplate(template, templateFullPath);
}

export function readTemplate(json, file = '') {
  /** Stands in for CloudFormation: a resource's name is its logical id, unless `names` has another. */
  function resolve(value, names: Record<string, string> = {}) {
    const pseudo = { 'AWS::Partition': 'aws', 'AWS::Region': 'us-east-1', 'AWS::URLSuffix': 'amazonaws.com' };
    const known = { ...pseudo, 'AWS::AccountId': ACCOUNT, ...names };
    const visit = (part) => {
      if (Array.isArray(part)) return part.map(visit);
      if (typeof part !== 'object' || part === null) return part;
      if (part.Ref) return known[part.Ref] ?? part.Ref;
      if (part['Fn::Join']) return visit(part['Fn::Join'][1]).join(part['Fn::Join'][0]);
      if (part['Fn::GetAtt']) return known[part['Fn::GetAtt'].join('.')] ?? part['Fn::GetAtt'].join('.');
      return Object.fromEntries(Object.entries(part).map(([name, member]) => [name, visit(member)]));
    };
    return visit(value);
  }
  const all = (type: string, prefix = '') =>
    Object.entries(json.Resources)
      .filter(([id, { Type }]) => Type === `AWS::${type}` && id.startsWith(prefix))
      .map(([id, { Properties, ...attributes }]) => ({ id, ...attributes, ...resolve(Properties) }));
  const lambda = (name: string, prefix?: string) =>
    all('Lambda::Function', prefix).find(({ Description }) => Description === `kms-csc ${name}`);
  /** The statements of a function's inline policies, and then those of each managed one. */
  function policies(name: string, { prefix = '', names = {} } = {}) {
    const { Policies, ManagedPolicyArns = [] } =
      json.Resources[lambda(name, prefix).Role.replace('.Arn', '')].Properties;
    const statementsOf = (list) => resolve(list, names).flatMap(({ PolicyDocument }) => PolicyDocument.Statement);
    const managed = ManagedPolicyArns.map(({ Ref }) => statementsOf([json.Resources[Ref].Properties]));
    return [statementsOf(Policies), ...managed];
  }
  return {
    json,
    file,
    resolve,
    all,
    lambda,
    settings: (name: string, prefix?: string) => JSON.parse(lambda(name, prefix).Environment.Variables.CSC_SETTINGS),
    policies,
    statements: (name: string, options = {}) => policies(name, options).flat(),
  };
}
