import { Names, RemovalPolicy, Stack } from 'aws-cdk-lib';
import {
  AccessLogFormat,
  EndpointType,
  Integration,
  IntegrationType,
  LogGroupLogDestination,
  RestApi,
} from 'aws-cdk-lib/aws-apigateway';
import { AnyPrincipal, Effect, PolicyDocument, PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { CfnWebACLAssociation } from 'aws-cdk-lib/aws-wafv2';
import type { Construct } from 'constructs';
import { functionsByPath, type Route } from '../../../functions/routes.ts';
import type { Functions } from '../functions/functions.ts';
import { LOCALSTACK_CONTEXT } from '../props/context-keys.ts';
import type { CscServiceProps } from '../props/props.ts';
import { createLogGroup } from '../resources/storage.ts';
import { attachDomain } from './domain.ts';
import { addGatewayResponses } from './gateway-responses.ts';

const DEFAULT_STAGE = 'live';

/** The first entry is all that AWS needs. LocalStack ignores it, and matches the others. */
const binaryMediaTypes = ['*/*', 'application/*', 'image/*'];

/** The route's pattern stands in for the URL, whose path holds user ids and whose query can hold tokens. */
const accessLogFields = {
  requestId: '$context.requestId',
  time: '$context.requestTime',
  sourceAddress: '$context.identity.sourceIp',
  method: '$context.httpMethod',
  route: '$context.resourcePath',
  status: '$context.status',
  milliseconds: '$context.responseLatency',
  bytes: '$context.responseLength',
  gatewayError: '$context.error.responseType',
};

export function createApi(scope: Construct, props: CscServiceProps): RestApi {
  const { domain, webAclArn, throttle, adminSourceAddresses, stageName = DEFAULT_STAGE } = props;
  const api = new RestApi(scope, 'Api', {
    restApiName: Names.uniqueResourceName(scope, { separator: '-', maxLength: 128 }),
    description: 'kms-csc',
    endpointTypes: [EndpointType.REGIONAL],
    disableExecuteApiEndpoint: domain !== undefined,
    binaryMediaTypes,
    policy: accessPolicy(adminSourceAddresses),
    cloudWatchRole: props.apiGatewayLogRole ?? true,
    // Other APIs in the account may have come to rely on the role.
    cloudWatchRoleRemovalPolicy: props.apiGatewayLogRole === false ? undefined : RemovalPolicy.RETAIN,
    deployOptions: {
      stageName,
      throttlingRateLimit: throttle?.rateLimit ?? 500,
      throttlingBurstLimit: throttle?.burstLimit ?? 1000,
      accessLogDestination: new LogGroupLogDestination(createLogGroup(scope, 'AccessLogs', props.logRetentionDays)),
      accessLogFormat: AccessLogFormat.custom(JSON.stringify(accessLogFields)),
    },
  });
  // This output would name a URL that a custom domain turns off.
  api.node.tryRemoveChild('Endpoint');
  addGatewayResponses(api);
  if (domain) attachDomain(api, domain);
  if (webAclArn) new CfnWebACLAssociation(scope, 'WebAcl', { webAclArn, resourceArn: api.deploymentStage.stageArn });
  return api;
}

/** Never made from the stage resource, which depends on the functions that are told this URL. */
export function baseUrlOf(api: RestApi, { domain, stageName = DEFAULT_STAGE }: CscServiceProps): string {
  const localStack = api.node.tryGetContext(LOCALSTACK_CONTEXT);
  if (localStack) return `${localStack}/_aws/execute-api/${api.restApiId}/${stageName}`;
  const { region, urlSuffix } = Stack.of(api);
  return domain ? `https://${domain.name}` : `https://${api.restApiId}.execute-api.${region}.${urlSuffix}/${stageName}`;
}

/** LambdaIntegration would add a permission for each path, and overflow a function's 20 KB resource policy. */
export function addRoutes(api: RestApi, routes: Route[], functions: Functions): void {
  const { partition, region } = Stack.of(api);
  for (const [path, name] of functionsByPath(routes)) {
    const uri = `arn:${partition}:apigateway:${region}:lambda:path/2015-03-31/functions/${functions[name].functionArn}/invocations`;
    const integration = new Integration({ type: IntegrationType.AWS_PROXY, integrationHttpMethod: 'POST', uri });
    api.root.resourceForPath(path).addMethod('ANY', integration);
  }
  for (const each of Object.values(functions)) {
    each.addPermission('Api', {
      principal: new ServicePrincipal('apigateway.amazonaws.com'),
      sourceArn: api.arnForExecuteApi('*', '/*', api.deploymentStage.stageName),
    });
  }
}

/** There is always a policy, because CloudFormation leaves the old one in force when a template has none. */
function accessPolicy(adminRanges: string[] | undefined): PolicyDocument {
  const invoke = { principals: [new AnyPrincipal()], actions: ['execute-api:Invoke'] };
  const policy = new PolicyDocument({
    statements: [new PolicyStatement({ ...invoke, resources: ['execute-api:/*'] })],
  });
  if (!adminRanges) return policy;
  policy.addStatements(
    new PolicyStatement({
      ...invoke,
      effect: Effect.DENY,
      // The first wildcard spans the stage, the method and any doubled slash.
      resources: ['execute-api:/*/admin/*'],
      conditions: { NotIpAddress: { 'aws:SourceIp': adminRanges } },
    }),
  );
  return policy;
}
