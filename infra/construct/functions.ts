import { Duration, Stack } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as LambdaTarget } from 'aws-cdk-lib/aws-events-targets';
import { ManagedPolicy, PolicyDocument, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Function as Lambda, LoggingFormat, Runtime } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import { type FunctionName, functionNames } from '../../functions/routes.ts';
import { SETTINGS_VARIABLE, type Settings } from '../../lib/aws/settings.ts';
import { privateCaStatements } from './authorities.ts';
import { functionCode, STAGED_LOGO } from './code.ts';
import { adoptionStatements, keyStatements } from './key-access.ts';
import { messageStatements } from './message-access.ts';
import type { CscServiceProps } from './props.ts';
import { createLogGroup, pascalCase, type Tables } from './storage.ts';
import { tableStatements } from './table-access.ts';
import { timestampCallerStatements } from './timestamping.ts';

export type Functions = Record<FunctionName, Lambda>;

/** Requests end by themselves within 26 s, and API Gateway gives up at 29 s. */
const TIMEOUT = Duration.seconds(28);

export function createFunctions(scope: Construct, props: CscServiceProps, settings: Settings, tables: Tables) {
  const functions = Object.fromEntries(
    functionNames.map((name) => {
      return [name, createFunction(new Construct(scope, pascalCase(name)), name, props, settings, tables)];
    }),
  ) as Functions;
  new Rule(scope, 'Maintenance', {
    description: 'Renews and checks certificates, and clears up after failed enrolments',
    schedule: Schedule.rate(Duration.minutes(5)),
    targets: [new LambdaTarget(functions.enrolment)],
  });
  return functions;
}

function createFunction(
  scope: Construct,
  name: FunctionName,
  { branding: { logoFile } = {}, memorySize = 1024, logRetentionDays }: CscServiceProps,
  settings: Settings,
  tables: Tables,
): Lambda {
  const stack = Stack.of(scope);
  const logGroup = createLogGroup(scope, 'Logs', logRetentionDays);
  const statements = [
    new PolicyStatement({ actions: ['logs:CreateLogStream', 'logs:PutLogEvents'], resources: [logGroup.logGroupArn] }),
    ...tableStatements(name, tables),
    ...messageStatements(name, settings, stack),
    ...timestampCallerStatements(name, settings),
    ...keyStatements(name, settings, stack.formatArn({ service: 'kms', resource: 'key', resourceName: '*' })),
  ];
  const ownSettings: Settings = {
    ...settings,
    branding: { ...settings.branding, logoFile: logoFile && STAGED_LOGO },
    adoptableKeys: name === 'enrolment' ? settings.adoptableKeys : [],
    privateCaArns: name === 'enrolment' ? settings.privateCaArns : undefined,
  };
  // The CDK's own role would be allowed to write to every log group in the account.
  const role = new Role(scope, 'Role', {
    assumedBy: new ServicePrincipal('lambda.amazonaws.com'),
    inlinePolicies: { access: new PolicyDocument({ statements }) },
  });
  if (name === 'enrolment') {
    attachPolicy(role, 'AdoptableKeys', adoptionStatements(settings));
    attachPolicy(role, 'PrivateCas', privateCaStatements(settings.privateCaArns, stack.partition));
  }
  return new Lambda(scope, 'Function', {
    description: `kms-csc ${name}`,
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code: functionCode(scope, name, logoFile),
    handler: 'index.handler',
    memorySize,
    timeout: TIMEOUT,
    environment: { [SETTINGS_VARIABLE]: stack.toJsonString(ownSettings) },
    logGroup,
    loggingFormat: LoggingFormat.JSON,
    role,
  });
}

/** A role's inline policies may have 10,240 characters together, so each long list of ARNs has a managed policy. */
function attachPolicy(role: Role, id: string, statements: PolicyStatement[]): void {
  if (statements.length > 0) role.addManagedPolicy(new ManagedPolicy(role, id, { statements }));
}
