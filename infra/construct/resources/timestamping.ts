import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { BundleName } from '../../../functions/lambdas/bundles.ts';
import type { FunctionName } from '../../../functions/routes.ts';
import type { Settings } from '../../../lib/aws/runtime/settings.ts';

/** The functions that may ask for time stamps. */
export const timestampCallers: BundleName[] = ['authorization', 'documents'];

export function timestampCallerStatements(name: FunctionName, settings: Settings): PolicyStatement[] {
  const needs = {
    'lambda:InvokeFunction': settings.timestampingFunctionArn,
    'secretsmanager:GetSecretValue': settings.timestampAuthority?.loginSecretArn,
  };
  return Object.entries(needs).flatMap(([action, arn]) =>
    arn && timestampCallers.includes(name) ? new PolicyStatement({ actions: [action], resources: [arn] }) : [],
  );
}
