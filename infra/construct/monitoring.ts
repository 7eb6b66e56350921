import { Duration, Stack } from 'aws-cdk-lib';
import type { RestApi } from 'aws-cdk-lib/aws-apigateway';
import {
  Alarm,
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type IMetric,
  MathExpression,
  Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { LARGE_CRL_BYTES, METRIC_NAMESPACE, type MetricName } from '../../lib/aws/runtime/metrics.ts';
import type { Functions } from './functions/functions.ts';

interface Watched {
  deploymentId: string;
  api: RestApi;
  functions: Functions;
  hasArchive: boolean;
  hasBuiltInCa: boolean;
}

type Signals = ReturnType<typeof signalsOf>;

export function addMonitoring(scope: Construct, watched: Watched, alarmTopicArn: string | undefined): void {
  const signals = signalsOf(watched);
  const alarms = [
    ...createAlarms(scope, signals, watched),
    ...(watched.hasArchive ? [createArchiveAlarm(scope, signals)] : []),
  ];
  if (alarmTopicArn) {
    const notify = new SnsAction(Topic.fromTopicArn(scope, 'AlarmTopic', alarmTopicArn));
    for (const alarm of alarms) alarm.addAlarmAction(notify);
  }
  createDashboard(scope, watched, signals, alarms);
}

function signalsOf({ deploymentId, functions }: Watched) {
  const own = (metricName: MetricName, statistic = 'Sum', period = Duration.minutes(5)) =>
    new Metric({
      namespace: METRIC_NAMESPACE,
      metricName,
      dimensionsMap: { deployment: deploymentId },
      statistic,
      period,
    });
  const ofAllFunctions = (metricName: 'Errors' | 'Throttles') => {
    const each = Object.entries(functions).map(([name, lambda]) => [
      `${name}${metricName}`,
      lambda.metric(metricName, { statistic: 'Sum' }),
    ]);
    const usingMetrics: Record<string, IMetric> = Object.fromEntries(each);
    return new MathExpression({ expression: `SUM([${Object.keys(usingMetrics)}])`, usingMetrics, label: metricName });
  };
  return { own, ofAllFunctions, hourly: (name: MetricName) => own(name, 'Maximum', Duration.hours(1)) };
}

function createAlarms(scope: Construct, { own, ofAllFunctions, hourly }: Signals, { hasBuiltInCa }: Watched): Alarm[] {
  const alarm = (id: string, metric: IMetric, alarmDescription: string, { threshold = 1, periods = 1 } = {}) =>
    new Alarm(scope, `${id}Alarm`, {
      metric,
      alarmDescription,
      threshold,
      evaluationPeriods: periods,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    });
  return [
    alarm('Faults', own('Faults'), 'Requests are ending in 500 or 503.', { threshold: 5 }),
    alarm('WrongAdminSecrets', own('WrongAdminSecrets'), "Somebody may be guessing an admin client's secret.", {
      threshold: 10,
    }),
    alarm('FunctionErrors', ofAllFunctions('Errors'), 'A function crashed or timed out, or maintenance failed.'),
    alarm('FunctionThrottles', ofAllFunctions('Throttles'), "The account's Lambda concurrency is used up."),
    alarm('KmsThrottles', own('KmsThrottles'), 'KMS has throttled calls for 15 minutes.', { periods: 3 }),
    alarm('CleanupFailures', own('CleanupFailures'), 'A failed request could not be undone or recorded.'),
    alarm('CertificatesNearExpiry', hourly('CertificatesNearExpiry'), 'A certificate has expired or soon will.'),
    alarm('CertificateProblems', hourly('CertificateProblems'), 'A CA does not issue or revoke.', { periods: 2 }),
    alarm('SpareKeysExhausted', own('SpareKeysExhausted'), "A profile's spare keys, or its keysPerDay, have run out."),
    alarm('UnfinishedEnrolments', hourly('UnfinishedEnrolments'), 'Enrolments keep failing midway.', { periods: 2 }),
    ...(hasBuiltInCa
      ? [
          alarm('CrlSize', hourly('CrlSize'), "The built-in CA's CRL is growing too large.", {
            threshold: LARGE_CRL_BYTES,
          }),
        ]
      : []),
  ];
}

/** Only a run that succeeds reports its lag, so here silence is a fault too. */
function createArchiveAlarm(scope: Construct, { own }: Signals): Alarm {
  const period = Duration.minutes(30);
  return new Alarm(scope, 'ArchiveLagAlarm', {
    metric: own('ArchiveLag', 'Minimum', period),
    alarmDescription: 'The audit trail is not being sealed into its archive.',
    threshold: period.toSeconds(),
    evaluationPeriods: 1,
    treatMissingData: TreatMissingData.BREACHING,
  });
}

function createDashboard(scope: Construct, { deploymentId, api }: Watched, signals: Signals, alarms: Alarm[]): void {
  const { own, ofAllFunctions, hourly } = signals;
  const graph = (title: string, left: IMetric[], right?: IMetric[]) =>
    new GraphWidget({ title, left, right, width: 8 });
  const refusalsByReason = new MathExpression({
    expression: `SEARCH('{${METRIC_NAMESPACE},deployment,reason} MetricName="Refusals" deployment="${deploymentId}"', 'Sum')`,
    label: '',
    searchRegion: Stack.of(scope).region,
  });
  new Dashboard(scope, 'Dashboard', {
    widgets: [
      [new AlarmStatusWidget({ title: 'Alarms', alarms, width: 24 })],
      [
        graph('Signatures', [own('Signatures')], [own('Wakings')]),
        graph('Refusals by reason', [refusalsByReason]),
        graph('Faults', [
          own('Faults'),
          api.metricServerError(),
          ofAllFunctions('Errors'),
          ofAllFunctions('Throttles'),
        ]),
      ],
      [
        graph('Requests and latency', [api.metricCount()], [api.metricLatency({ statistic: 'p99' })]),
        graph('KMS latency and throttles', [own('KmsLatency', 'p50'), own('KmsLatency', 'p99')], [own('KmsThrottles')]),
        graph(
          'Certificates near expiry',
          [hourly('CertificatesNearExpiry')],
          [hourly('CertificateProblems'), hourly('CertificatesUnchecked')],
        ),
      ],
    ],
  });
}
