import { createRequire } from 'node:module';
import { offlineEnvironment } from '../local/process/offline-environment.ts';

const services = [
  'apigateway',
  'cloudformation',
  'cloudwatch',
  'dynamodb',
  'events',
  'iam',
  'kms',
  'lambda',
  'logs',
  's3',
  'ses',
  'sns',
  'sqs',
  'ssm',
  'sts',
];

/** The launcher's whole environment: it inherits no profile, proxy or token from the caller. */
export function launcherEnvironment(port: number, scratch: string, functionNode: string): Record<string, string> {
  const { AWS_ENDPOINT_URL: _, ...offline } = offlineEnvironment;
  return {
    ...offline,
    PATH: process.env.PATH ?? '',
    HOME: scratch,
    TMP: scratch,
    FILESYSTEM_ROOT: scratch,
    PYTHONUNBUFFERED: '1',

    SERVICES: services.join(','),
    GATEWAY_LISTEN: `127.0.0.1:${port}`,
    LOCALSTACK_HOST: `localhost:${port}`,

    DISABLE_EVENTS: '1',
    SKIP_SSL_CERT_DOWNLOAD: '1',
    DNS_ADDRESS: '0',
    // Otherwise LocalStack calls on the Docker daemon and, inside a container, pings the bridge networks.
    OVERRIDE_IN_DOCKER: '0',
    DOCKER_CMD: 'false',

    LAMBDA_RUNTIME_EXECUTOR: 'node',
    LAUNCHER_FUNCTION_NODE: functionNode,
    LAUNCHER_NODE: process.execPath,
    LAUNCHER_DYNALITE: createRequire(import.meta.url).resolve('dynalite/cli.js'),
  };
}
