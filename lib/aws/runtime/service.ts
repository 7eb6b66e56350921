import type { ACMPCAClientConfig } from '@aws-sdk/client-acm-pca';
import { DynamoDBClient, type DynamoDBClientConfig } from '@aws-sdk/client-dynamodb';
import { KMSClient, type KMSClientConfig } from '@aws-sdk/client-kms';
import type { SESClientConfig } from '@aws-sdk/client-ses';
import type { OutsideCall } from '../../basics/outside-call.ts';
import { ConnectionPool } from './connections.ts';
import { KMS_CONCURRENCY } from './kms-call.ts';
import { ServiceSecret } from './service-secret.ts';
import type { Settings } from './settings.ts';

const DYNAMODB_CONNECTIONS = 50;

/** What the time-stamping unit takes and gives: RFC 3161 requests and their replies, in base64 and in one order. */
export type TimestampingFunction = (event: { queries: string[] }) => Promise<{ replies: string[] }>;

/** What the waking function takes and gives. `clientId` is only for the audit trail. */
export type WakingFunction = (event: { credentialID: string; clientId: string }) => Promise<{
  failure?: { message: string; retryAfterSeconds: number };
}>;

export interface LogEntry {
  level: 'info' | 'warn' | 'error';
  message: string;
  [detail: string]: unknown;
}

export type MessagingConfig = Pick<SESClientConfig, 'endpoint' | 'region' | 'credentials'>;

/** What lives as long as a Lambda instance. */
export interface Service {
  settings: Settings;
  dynamodb: DynamoDBClient;
  kms: KMSClient;
  /** Only enrolment makes a client of it, when it needs one. */
  privateCaConfig?: ACMPCAClientConfig;
  /** The clients of SES and SNS are made from it, for each message. */
  messaging?: MessagingConfig;
  pools: ConnectionPool[];
  secret: ServiceSecret;
  /** These two are set where there is no Lambda to invoke. */
  timestampingFunction?: TimestampingFunction;
  wakingFunction?: WakingFunction;
  /** Set where validation data cannot simply be fetched from its address. */
  fetchValidationData?: OutsideCall;
  log(entry: LogEntry): void;
}

export interface ServiceOptions {
  dynamodb?: DynamoDBClientConfig;
  kms?: KMSClientConfig;
  privateCa?: ACMPCAClientConfig;
  messaging?: MessagingConfig;
  log?: Service['log'];
}

// The SDK's default is to wait for ever, and its requestTimeout alone only logs a warning.
function timeouts(milliseconds: number) {
  return { connectionTimeout: milliseconds, requestTimeout: milliseconds, throwOnRequestTimeout: true };
}

export function createService(settings: Settings, options: ServiceOptions = {}): Service {
  const pools = { dynamodb: new ConnectionPool(DYNAMODB_CONNECTIONS), kms: new ConnectionPool(KMS_CONCURRENCY) };
  const dynamodb = new DynamoDBClient({
    // requestTimeout ends with the reply's headers, so a page of items that stalls needs socketTimeout.
    requestHandler: { ...timeouts(3000), socketTimeout: 3000, ...pools.dynamodb.agents },
    ...options.dynamodb,
  });
  const kms = new KMSClient({
    // The SDK would repeat a CreateKey that may have succeeded, and runs out of retries in a throttled batch.
    maxAttempts: 1,
    requestHandler: { ...timeouts(5000), connectionTimeout: 0, ...pools.kms.agents },
    ...options.kms,
  });
  const log = options.log ?? ((entry) => process.stdout.write(`${JSON.stringify(entry)}\n`));
  return {
    settings,
    dynamodb,
    kms,
    privateCaConfig: options.privateCa,
    messaging: options.messaging,
    pools: Object.values(pools),
    secret: new ServiceSecret(kms, settings),
    log,
  };
}
