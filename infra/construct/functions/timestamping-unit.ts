import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import type { Settings } from '../../../lib/aws/runtime/settings.ts';
import { tableStatements } from '../permissions/table-access.ts';
import type { CscServiceProps } from '../props/props.ts';
import type { Tables } from '../resources/storage.ts';
import { createLambda } from './lambda.ts';

/** The one function that may use the unit's key. It has no route, and is left out when an outside service is named. */
export function createTimestampingUnit(
  scope: Construct,
  props: CscServiceProps,
  settings: Settings,
  tables: Tables,
): Lambda | undefined {
  if (!settings.builtInCa || settings.timestampAuthority) return undefined;
  const signing = new PolicyStatement({
    actions: ['kms:Sign'],
    resources: [settings.builtInCa.unitKeyArn],
    conditions: { StringEquals: { 'kms:MessageType': 'DIGEST' } },
  });
  const statements = [...tableStatements('timestamping', tables), signing];
  return createLambda(new Construct(scope, 'Timestamping'), 'timestamping', props, settings, statements).lambda;
}
