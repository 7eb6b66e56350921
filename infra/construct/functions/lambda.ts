import { Duration, Stack } from 'aws-cdk-lib';
import { PolicyDocument, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Function as Lambda, LoggingFormat, Runtime } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import type { BundleName } from '../../../functions/lambdas/bundles.ts';
import { SETTINGS_VARIABLE, type Settings, TIMESTAMP_CERTIFICATES_FILE } from '../../../lib/aws/runtime/settings.ts';
import type { CscServiceProps } from '../props/props.ts';
import { createLogGroup } from '../resources/storage.ts';
import { timestampCallers } from '../resources/timestamping.ts';
import { functionCode, readLogo, STAGED_LOGO } from './code.ts';

/** Requests end by themselves within 26 s, and API Gateway gives up at 29 s. */
const TIMEOUT = Duration.seconds(28);

/** A function with its own log group, and a role that allows writing to that and `access`. */
export function createLambda(
  scope: Construct,
  name: BundleName,
  { branding: { logoFile } = {}, memorySize = 1024, logRetentionDays }: CscServiceProps,
  settings: Settings,
  access: PolicyStatement[],
): { lambda: Lambda; role: Role } {
  const logGroup = createLogGroup(scope, 'Logs', logRetentionDays);
  const statements = [
    new PolicyStatement({ actions: ['logs:CreateLogStream', 'logs:PutLogEvents'], resources: [logGroup.logGroupArn] }),
    ...access,
  ];
  const stamps = timestampCallers.includes(name);
  const authority = settings.timestampAuthority;
  // Lambda's environment holds 4 KB, so a function is not told long values that it does not use.
  const ownSettings: Settings = {
    ...settings,
    branding: { ...settings.branding, logoFile: logoFile && STAGED_LOGO },
    adoptableKeys: name === 'enrolment' ? settings.adoptableKeys : [],
    privateCaArns: name === 'enrolment' || name === 'waking' ? settings.privateCaArns : undefined,
    builtInCa: settings.builtInCa && { ...settings.builtInCa, ...(name !== 'enrolment' && { subject: '' }) },
    auditArchive: name === 'audit' ? settings.auditArchive : undefined,
    timestampAuthority: authority && {
      ...(stamps ? authority : { url: authority.url, hash: authority.hash }),
      certificates: undefined,
    },
    wakingFunctionArn: name === 'authorization' ? settings.wakingFunctionArn : undefined,
    timestampingFunctionArn: stamps ? settings.timestampingFunctionArn : undefined,
  };
  // The CDK's own role would be allowed to write to every log group in the account.
  const role = new Role(scope, 'Role', {
    assumedBy: new ServicePrincipal('lambda.amazonaws.com'),
    inlinePolicies: { access: new PolicyDocument({ statements }) },
  });
  const lambda = new Lambda(scope, 'Function', {
    description: `kms-csc ${name}`,
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code: functionCode(scope, name, {
      [STAGED_LOGO]: logoFile && readLogo(logoFile),
      [TIMESTAMP_CERTIFICATES_FILE]: stamps ? JSON.stringify(authority?.certificates) : undefined,
    }),
    handler: 'index.handler',
    memorySize,
    timeout: TIMEOUT,
    environment: { [SETTINGS_VARIABLE]: Stack.of(scope).toJsonString(ownSettings) },
    logGroup,
    loggingFormat: LoggingFormat.JSON,
    role,
  });
  return { lambda, role };
}
