/** About 20,000 entries of the built-in CA. From here on, admins are warned and an alarm rings. */
export const LARGE_CRL_BYTES = 1_000_000;

export const METRIC_NAMESPACE = 'KmsCsc';

export const metricUnits = {
  Signatures: 'Count',
  Refusals: 'Count',
  WrongAdminSecrets: 'Count',
  Faults: 'Count',
  KmsLatency: 'Milliseconds',
  KmsThrottles: 'Count',
  CleanupFailures: 'Count',
  CertificatesNearExpiry: 'Count',
  CertificateProblems: 'Count',
  CertificatesUnchecked: 'Count',
  UnfinishedEnrolments: 'Count',
  Wakings: 'Count',
  SpareKeysExhausted: 'Count',
  CrlSize: 'Bytes',
  ArchiveLag: 'Seconds',
} as const;

export type MetricName = keyof typeof metricUnits;

/** What one request measured. */
export class Metrics {
  readonly values: Partial<Record<MetricName, number>> = {};

  add(name: MetricName, amount = 1): void {
    this.values[name] = (this.values[name] ?? 0) + amount;
  }

  keepHighest(name: MetricName, value: number): void {
    this.values[name] = Math.max(this.values[name] ?? 0, value);
  }

  /** The members that make CloudWatch read a log line as metrics (Embedded Metric Format). */
  embedded(deploymentId: string, reason?: string): object {
    const names = Object.keys(this.values) as MetricName[];
    if (names.length === 0) return {};
    const directives = names.map((name) => ({
      Namespace: METRIC_NAMESPACE,
      Dimensions: name === 'Refusals' && reason ? [['deployment'], ['deployment', 'reason']] : [['deployment']],
      Metrics: [{ Name: name, Unit: metricUnits[name] }],
    }));
    return { deployment: deploymentId, ...this.values, _aws: { Timestamp: Date.now(), CloudWatchMetrics: directives } };
  }
}
