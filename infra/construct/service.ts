import { CfnOutput, Stack } from 'aws-cdk-lib';
import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { Construct } from 'constructs';
import { routesFor } from '../../functions/routes.ts';
import type { Settings } from '../../lib/aws/runtime/settings.ts';
import { tableNames } from '../../lib/aws/runtime/settings.ts';
import { acknowledgeFindings } from './acknowledgements.ts';
import { addRoutes, baseUrlOf, createApi } from './api/api.ts';
import { createFunctions } from './functions/functions.ts';
import { createTimestampingUnit } from './functions/timestamping-unit.ts';
import { addMonitoring } from './monitoring.ts';
import { outputDescriptions } from './outputs.ts';
import { createBuiltInCa } from './props/authorities.ts';
import { checkedPreferences } from './props/check-props.ts';
import type { CscServiceProps } from './props/props.ts';
import { createAuditArchive } from './resources/audit-archive.ts';
import { createServiceKey, createTables } from './resources/storage.ts';

/** A CSC remote signing service with its own OAuth 2.0 server. Its tables, keys and logs outlive the stack. */
export class CscService extends Construct {
  /** Every URL of the service starts with this. No trailing slash. */
  readonly baseUrl: string;
  /** The value of the tag `kms-csc:deployment` on this service's keys, and of its metrics' dimension `deployment`. */
  readonly deploymentId: string;
  readonly api: RestApi;
  readonly serviceKey: IKey;
  // The names are spelt out, so that the published types need none of the AWS SDK's.
  readonly tables: Record<'directory' | 'grants' | 'spends' | 'audit', ITable>;
  readonly functions: Record<
    'discovery' | 'authorization' | 'signing' | 'documents' | 'enrolment' | 'audit',
    IFunction
  >;

  constructor(scope: Construct, id: string, props: CscServiceProps = {}) {
    super(scope, id);
    const preferences = checkedPreferences(props, Stack.of(this).region);
    this.tables = createTables(this, props.restoredTables);
    this.serviceKey = createServiceKey(this);
    // Unlike a name, this is not inherited by a later stack that happens to be called the same.
    this.deploymentId = this.serviceKey.keyId;
    this.api = createApi(this, props);
    this.baseUrl = baseUrlOf(this.api, props);

    const { api, baseUrl, deploymentId, tables } = this;
    const settings: Settings = {
      ...preferences,
      baseUrl,
      deploymentId,
      tables: Object.fromEntries(tableNames.map((name) => [name, tables[name].tableName])) as Settings['tables'],
      serviceKeyArn: this.serviceKey.keyArn,
      builtInCa: props.builtInCa && createBuiltInCa(this, props.builtInCa),
      auditArchive: props.auditArchive && createAuditArchive(this, props.auditArchive),
      allowLoopbackProviders: false,
    };
    const unit = createTimestampingUnit(this, props, settings, tables);
    const { functions, waking } = createFunctions(
      this,
      props,
      { ...settings, timestampingFunctionArn: unit?.functionArn },
      tables,
    );
    const everyFunction = { ...functions, waking, ...(unit && { timestamping: unit }) };
    this.functions = functions;
    addRoutes(api, routesFor(settings.v2Dialect), functions);
    addMonitoring(
      this,
      {
        deploymentId,
        api,
        functions: everyFunction,
        hasArchive: Boolean(props.auditArchive),
        hasBuiltInCa: Boolean(props.builtInCa),
      },
      props.alarmTopicArn,
    );
    acknowledgeFindings(api, everyFunction);

    new CfnOutput(this, 'BaseUrl', { description: outputDescriptions.baseUrl, value: baseUrl });
    new CfnOutput(this, 'EnrolmentFunctionName', {
      description: outputDescriptions.enrolmentFunction,
      value: functions.enrolment.functionName,
    });
    new CfnOutput(this, 'DeploymentId', { description: 'kms-csc deployment id', value: deploymentId });
    if (settings.auditArchive) {
      const { bucket, keyArn } = settings.auditArchive;
      new CfnOutput(this, 'AuditArchiveBucket', { description: 'kms-csc audit archive bucket', value: bucket });
      new CfnOutput(this, 'AuditArchiveKeyArn', { description: 'kms-csc audit archive key', value: keyArn });
    }
  }
}
