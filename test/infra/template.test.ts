import { createRequire } from 'node:module';
import { App } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { beforeAll, describe, expect, it } from 'vitest';
import { functionNames, functionsByPath, routesFor } from '../../functions/routes.ts';
import { outputDescriptions } from '../../infra/construct/outputs.ts';
import { CscService } from '../../infra/index.ts';
import { metricUnits } from '../../lib/aws/runtime/metrics.ts';
import { defaultPreferences, tableNames } from '../../lib/aws/runtime/settings.ts';
import { createTableInput } from '../../lib/aws/store/tables.ts';
import { isLike } from './iam.ts';
import { arnOf, everyProp, templateOf, useSynthesis } from './synthesis.ts';

const { newStack } = useSynthesis();
let plain;
let full;

function checkedByNag(props, context = {}) {
  const stack = newStack(context);
  new CscService(stack, 'Csc', props);
  const { violations } = new AwsSolutionsChecks().validateScope(App.of(stack));
  return { ...templateOf(stack), findings: violations.map(({ ruleName }) => ruleName) };
}

beforeAll(() => {
  plain = checkedByNag({});
  // What `cdk init` gives a tenant's own app.
  full = checkedByNag(everyProp, createRequire(import.meta.url)('aws-cdk-lib/recommended-feature-flags.json'));
});

it("cdk-nag's AwsSolutions pack finds nothing that is not acknowledged", () => {
  expect([plain.findings, full.findings]).toEqual([[], []]);
});

describe('what outlives the stack', () => {
  const lasting = (template) => ['DynamoDB::Table', 'KMS::Key', 'Logs::LogGroup'].flatMap((type) => template.all(type));

  it('keeps its logical ids whatever the props, since a new id would replace it with an empty one', () => {
    const ids = lasting(plain).map(({ id }) => id);
    expect(ids).toEqual([
      'CscDirectoryTable0A17193C',
      'CscGrantsTable7F04AC2B',
      'CscSpendsTableD1D3EBFB',
      'CscAuditTable28C747A6',
      'CscServiceKeyD6B12AC9',
      'CscAccessLogs5AFBE968',
      'CscWakingLogs9DEDF40B',
      'CscDiscoveryLogsE872FAB1',
      'CscAuthorizationLogs65A5ECE3',
      'CscSigningLogsEE85A5C9',
      'CscDocumentsLogs9CFACF25',
      'CscEnrolmentLogs23E50074',
      'CscAuditLogs10ECCF4D',
    ]);
    const ofBuiltInCa = ['CscCaKey69A87DE1', 'CscTimestampingKey43D0FA44', 'CscTimestampingLogs2B211128'];
    expect(lasting(full).map(({ id }) => id)).toEqual(expect.arrayContaining([...ids, ...ofBuiltInCa]));
  });

  it('is retained on deletion and on replacement, but no key or log of a failed first deployment is', () => {
    for (const resource of lasting(plain)) {
      const DeletionPolicy = resource.Type === 'AWS::DynamoDB::Table' ? 'Retain' : 'RetainExceptOnCreate';
      expect(resource).toMatchObject({ DeletionPolicy, UpdateReplacePolicy: 'Retain' });
    }
  });

  it.each(tableNames)("the table %s has the sandbox's layout, TTL, backups and deletion protection", (name) => {
    const table = plain.all('DynamoDB::Table', plain.settings('signing').tables[name])[0];
    const { KeySchema, GlobalSecondaryIndexes, BillingMode } = createTableInput(name, name);
    expect(table.GlobalSecondaryIndexes).toEqual(GlobalSecondaryIndexes);
    expect(table).toMatchObject({
      KeySchema,
      BillingMode,
      TimeToLiveSpecification: { AttributeName: 'ttl', Enabled: true },
      PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true },
      DeletionProtectionEnabled: true,
    });
  });

  it('a restored table takes the place of the own one in settings and policies', () => {
    expect(full.settings('signing').tables.audit).toBe('audit-restored');
    const policy = JSON.stringify(full.statements('signing'));
    expect(policy).toContain(arnOf('dynamodb', 'table/audit-restored'));
    expect(policy).not.toContain('AuditTable');
  });
});

describe('the API', () => {
  it('gives each path of the route table one ANY method, to its own function', () => {
    for (const template of [plain, full]) {
      const resources = new Map(template.all('ApiGateway::Resource').map((resource) => [resource.id, resource]));
      const pathOf = (id) =>
        resources.has(id) ? `${pathOf(resources.get(id).ParentId)}/${resources.get(id).PathPart}` : '';
      const methods = template.all('ApiGateway::Method').map(({ HttpMethod, ResourceId, Integration }) => {
        const target = functionNames.find((name) => Integration.Uri.includes(template.lambda(name).id));
        return `${HttpMethod} ${pathOf(ResourceId) || '/'} ${Integration.Type} ${target}`;
      });
      const paths = functionsByPath(routesFor(template.settings('signing').v2Dialect));
      expect(methods.sort()).toEqual([...paths].map(([path, name]) => `ANY ${path} AWS_PROXY ${name}`).sort());
    }
  });

  it('leaves room for a second service in the stack', () => {
    expect(plain.all('ApiGateway::Resource').length + plain.all('ApiGateway::Method').length).toBeLessThan(180);
  });

  it('may invoke each function by one permission, from its own stage', () => {
    const [api] = plain.all('ApiGateway::RestApi');
    const [stage] = plain.all('ApiGateway::Stage');
    const permissions = plain.all('Lambda::Permission').filter(({ Principal }) => Principal.startsWith('apigateway'));
    expect(permissions.map(({ FunctionName, SourceArn }) => [FunctionName, SourceArn])).toEqual(
      functionNames.map((name) => [`${plain.lambda(name).id}.Arn`, arnOf('execute-api', `${api.id}/${stage.id}/*/*`)]),
    );
  });

  it('has its stage in the base URL', () => {
    const baseUrl = `https://${plain.all('ApiGateway::RestApi')[0].id}.execute-api.us-east-1.amazonaws.com/live`;
    expect(plain.all('ApiGateway::Stage')[0].StageName).toBe('live');
    expect(plain.settings('discovery').baseUrl).toBe(baseUrl);
    expect(Object.values(plain.resolve(plain.json.Outputs))).toEqual([
      { Description: outputDescriptions.baseUrl, Value: baseUrl },
      { Description: outputDescriptions.enrolmentFunction, Value: plain.lambda('enrolment').id },
      { Description: 'kms-csc deployment id', Value: plain.all('KMS::Key')[0].id },
    ]);
  });

  it('with a custom domain, is served at its root and nowhere else', () => {
    expect(full.settings('discovery').baseUrl).toBe('https://sign.example.com');
    expect(full.all('ApiGateway::RestApi')[0].DisableExecuteApiEndpoint).toBe(true);
    expect(full.all('ApiGateway::DomainName')).toMatchObject([
      {
        DomainName: 'sign.example.com',
        RegionalCertificateArn: everyProp.domain.certificateArn,
        SecurityPolicy: 'TLS_1_2',
      },
    ]);
    expect(full.all('ApiGateway::BasePathMapping').map(({ BasePath }) => BasePath)).toEqual([undefined]);
    expect(full.all('Route53::RecordSet')).toMatchObject([{ Name: 'sign.example.com', HostedZoneId: 'Z123' }]);
  });

  it('treats every media type as binary, so that no Accept header gets base64 on AWS', () => {
    expect(plain.all('ApiGateway::RestApi')[0].BinaryMediaTypes).toContain('*/*');
  });

  it("words the gateway's own refusals like the service's", () => {
    const answers = plain.all('ApiGateway::GatewayResponse').map((response) => {
      const body = JSON.parse(response.ResponseTemplates['application/json']);
      expect(Object.keys(body)).toEqual(['error', 'error_description']);
      const retryAfter = response.ResponseParameters['gatewayresponse.header.Retry-After'];
      return [response.ResponseType, [response.StatusCode, body.error, retryAfter]];
    });
    expect(Object.fromEntries(answers)).toMatchObject({
      THROTTLED: ['429', 'temporarily_unavailable', "'1'"],
      INTEGRATION_TIMEOUT: ['503', 'temporarily_unavailable', "'1'"],
      API_CONFIGURATION_ERROR: ['503', 'temporarily_unavailable', "'1'"],
      INTEGRATION_FAILURE: ['503', 'temporarily_unavailable', "'1'"],
      ACCESS_DENIED: ['403', 'access_denied', undefined],
      DEFAULT_4XX: [undefined, 'invalid_request', undefined],
      DEFAULT_5XX: [undefined, 'server_error', undefined],
    });
  });

  it('logs each request as JSON, without its URL, headers or body', () => {
    const [{ AccessLogSetting, MethodSettings }] = plain.all('ApiGateway::Stage');
    expect(JSON.parse(AccessLogSetting.Format)).toMatchObject({ requestId: '$context.requestId' });
    expect(AccessLogSetting.Format).not.toMatch(/\$context\.path|query|header|\$input/i);
    expect(MethodSettings).toMatchObject([{ DataTraceEnabled: false }]);
    expect(MethodSettings[0].LoggingLevel).toBeUndefined();
  });

  it('keeps other addresses from every admin route, and from no other', () => {
    const [allow, deny] = full.all('ApiGateway::RestApi')[0].Policy.Statement;
    expect(allow).toMatchObject({ Effect: 'Allow', Resource: 'execute-api:/*' });
    expect(deny).toMatchObject({
      Effect: 'Deny',
      Condition: { NotIpAddress: { 'aws:SourceIp': everyProp.adminSourceAddresses } },
    });
    const routes = routesFor('csc');
    const denied = routes.filter(({ method, path }) => isLike(deny.Resource, `execute-api:/blue/${method}${path}`));
    expect(denied).toEqual(routes.filter(({ base }) => base === '/admin'));
  });

  it('writes a policy without adminSourceAddresses too, so that removing the prop lifts it', () => {
    const [allow] = full.all('ApiGateway::RestApi')[0].Policy.Statement;
    expect(plain.all('ApiGateway::RestApi')[0].Policy.Statement).toEqual([allow]);
  });

  it('takes a web ACL, throttles and log retention, and can leave the account alone', () => {
    expect(full.all('WAFv2::WebACLAssociation')).toMatchObject([{ WebACLArn: everyProp.webAclArn }]);
    expect(full.all('ApiGateway::Stage')[0].MethodSettings).toMatchObject([
      { ThrottlingRateLimit: 50, ThrottlingBurstLimit: 80 },
    ]);
    expect(new Set(full.all('Logs::LogGroup').map(({ RetentionInDays }) => RetentionInDays))).toEqual(new Set([30]));
    expect([plain, full].map((template) => template.all('ApiGateway::Account').length)).toEqual([1, 0]);
  });
});

describe('the functions', () => {
  it.each(functionNames)('%s outlasts its requests, and its environment holds settings and no secret', (name) => {
    const { Environment, ...lambda } = plain.lambda(name);
    expect(lambda).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'], Timeout: 28 });
    expect(Object.keys(Environment.Variables)).toEqual(['CSC_SETTINGS']);
    const [{ id: key }] = plain.all('KMS::Key');
    expect(plain.settings(name)).toEqual({
      ...defaultPreferences,
      baseUrl: plain.settings('discovery').baseUrl,
      tables: Object.fromEntries(tableNames.map((table, place) => [table, plain.all('DynamoDB::Table')[place].id])),
      deploymentId: key,
      serviceKeyArn: `${key}.Arn`,
      allowLoopbackProviders: false,
      ...(name === 'authorization' && { wakingFunctionArn: expect.stringContaining('Waking') }),
    });
  });

  it('need no secret from the template: it has no parameter, secret or dynamic reference of its own', () => {
    expect(Object.keys(full.json.Parameters)).toEqual(['BootstrapVersion']);
    expect(JSON.stringify(full.json)).not.toMatch(/SecretsManager|\{\{resolve:|Custom::|PRIVATE KEY/);
  });

  it('get the props, and only enrolment hears of adoptable keys', () => {
    const { info, branding, lifetimes, v2Dialect, corsOrigins, passwordSignIn, adoptableKeys } = everyProp;
    expect(full.settings('enrolment')).toMatchObject({
      ...{ info, branding, v2Dialect, corsOrigins, passwordSignIn, adoptableKeys },
      ...{ keyDeletionDays: 7, secretVersion: 2, auditRetentionDays: 3650 },
      lifetimes: { ...defaultPreferences.lifetimes, ...lifetimes },
    });
    expect(functionNames.filter((name) => full.settings(name).adoptableKeys.length > 0)).toEqual(['enrolment']);
    expect(full.lambda('signing').MemorySize).toBe(512);
  });

  it('run maintenance every five minutes', () => {
    expect(plain.all('Events::Rule')).toMatchObject([
      { ScheduleExpression: 'rate(5 minutes)', Targets: [{ Arn: `${plain.lambda('enrolment').id}.Arn` }] },
    ]);
  });
});

describe('monitoring', () => {
  it('shows every metric on the dashboard or watches it by an alarm', () => {
    const watched = JSON.stringify([full.all('CloudWatch::Dashboard'), full.all('CloudWatch::Alarm')]);
    expect(Object.keys(metricUnits).filter((name) => !watched.includes(name))).toEqual([]);
    expect(JSON.parse(plain.all('CloudWatch::Dashboard')[0].DashboardBody).widgets).toHaveLength(7);
  });

  it("watches this deployment's metrics alone, and tells the topic", () => {
    const alarms = full.all('CloudWatch::Alarm');
    expect(alarms).toContainEqual(expect.objectContaining({ MetricName: 'WrongAdminSecrets', Threshold: 10 }));
    const own = alarms.filter(({ Namespace }) => Namespace === 'KmsCsc');
    expect(alarms.map(({ AlarmActions }) => AlarmActions)).toEqual(alarms.map(() => [everyProp.alarmTopicArn]));
    expect(own.map(({ Dimensions }) => Dimensions)).toEqual(
      own.map(() => [{ Name: 'deployment', Value: full.settings('signing').deploymentId }]),
    );
  });
});
