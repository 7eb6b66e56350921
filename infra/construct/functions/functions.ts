import { Duration, Stack } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction as LambdaTarget } from 'aws-cdk-lib/aws-events-targets';
import { ManagedPolicy, PolicyStatement, type Role } from 'aws-cdk-lib/aws-iam';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import { type FunctionName, functionNames } from '../../../functions/routes.ts';
import type { Settings } from '../../../lib/aws/runtime/settings.ts';
import { adoptionStatements, keyStatements } from '../permissions/key-access.ts';
import { messageStatements } from '../permissions/message-access.ts';
import { tableStatements } from '../permissions/table-access.ts';
import { privateCaStatements } from '../props/authorities.ts';
import type { CscServiceProps } from '../props/props.ts';
import { archiveStatements } from '../resources/audit-archive.ts';
import { pascalCase, type Tables } from '../resources/storage.ts';
import { timestampCallerStatements } from '../resources/timestamping.ts';
import { createLambda } from './lambda.ts';

export type Functions = Record<FunctionName, Lambda>;

export function createFunctions(scope: Construct, props: CscServiceProps, given: Settings, tables: Tables) {
  const waking = createWakingFunction(new Construct(scope, 'Waking'), props, given, tables);
  const settings = { ...given, wakingFunctionArn: waking.functionArn };
  const functions = Object.fromEntries(
    functionNames.map((name) => {
      return [name, createFunction(new Construct(scope, pascalCase(name)), name, props, settings, tables)];
    }),
  ) as Functions;
  new Rule(scope, 'Maintenance', {
    description: 'Renews and checks certificates, clears up after failed enrolments, and seals any audit archive',
    schedule: Schedule.rate(Duration.minutes(5)),
    targets: [functions.enrolment, ...(settings.auditArchive ? [functions.audit] : [])].map(
      (each) => new LambdaTarget(each),
    ),
  });
  return { functions, waking };
}

/** It is apart from enrolment, because whoever may invoke that function can make an admin. */
function createWakingFunction(scope: Construct, props: CscServiceProps, settings: Settings, tables: Tables): Lambda {
  const stack = Stack.of(scope);
  const access = [...tableStatements('waking', tables), ...keyStatements('waking', settings, anyKeyIn(stack))];
  const { lambda, role } = createLambda(scope, 'waking', props, settings, access);
  attachPolicy(role, 'PrivateCas', privateCaStatements(settings.privateCaArns, stack.partition));
  return lambda;
}

const anyKeyIn = (stack: Stack) => stack.formatArn({ service: 'kms', resource: 'key', resourceName: '*' });

function createFunction(
  scope: Construct,
  name: FunctionName,
  props: CscServiceProps,
  settings: Settings,
  tables: Tables,
): Lambda {
  const stack = Stack.of(scope);
  const { lambda, role } = createLambda(scope, name, props, settings, [
    ...tableStatements(name, tables),
    ...messageStatements(name, settings, stack),
    ...timestampCallerStatements(name, settings),
    ...archiveStatements(name, settings.auditArchive, stack.partition),
    ...keyStatements(name, settings, anyKeyIn(stack)),
    ...(name === 'authorization' && settings.wakingFunctionArn
      ? [new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources: [settings.wakingFunctionArn] })]
      : []),
  ]);
  if (name === 'enrolment') {
    attachPolicy(role, 'AdoptableKeys', adoptionStatements(settings));
    attachPolicy(role, 'PrivateCas', privateCaStatements(settings.privateCaArns, stack.partition));
  }
  return lambda;
}

/** A role's inline policies may have 10,240 characters together, so each long list of ARNs has a managed policy. */
function attachPolicy(role: Role, id: string, statements: PolicyStatement[]): void {
  if (statements.length > 0) role.addManagedPolicy(new ManagedPolicy(role, id, { statements }));
}
