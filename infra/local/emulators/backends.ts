import { join } from 'node:path';
import type { ServiceOptions } from '../../../lib/aws/runtime/service.ts';
import { preferringPort } from '../process/listen.ts';
import { offlineEnvironment } from '../process/offline-environment.ts';
import { startEmbeddedDynamoDb } from './dynamodb.ts';
import { startEmbeddedKms } from './kms/server.ts';

export interface Endpoints {
  kmsEndpoint: string;
  dynamodbEndpoint: string;
}

export type Closer = () => unknown;

/** Starts an embedded emulator for each endpoint that was not given. */
export async function startBackends(
  directory: string,
  given: Partial<Endpoints>,
  last: Partial<Endpoints>,
  onClose: (closer: Closer) => void,
): Promise<Endpoints> {
  let { kmsEndpoint, dynamodbEndpoint } = given;
  if (!kmsEndpoint) {
    const kms = await preferringPort(last.kmsEndpoint, (port) =>
      startEmbeddedKms({ directory: join(directory, 'kms'), port }),
    );
    onClose(kms.close);
    kmsEndpoint = kms.endpoint;
  }
  if (!dynamodbEndpoint) {
    const dynamodb = await startEmbeddedDynamoDb(join(directory, 'dynamodb'), last.dynamodbEndpoint);
    onClose(dynamodb.close);
    dynamodbEndpoint = dynamodb.endpoint;
  }
  return { kmsEndpoint, dynamodbEndpoint };
}

/** Everything is spelled out, so that no profile or variable of the developer's can lead to a real account. */
export function localClientConfig(endpoint: string) {
  const {
    AWS_REGION: region,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
  } = offlineEnvironment;
  const plain = { defaultsMode: 'standard', useFipsEndpoint: false, useDualstackEndpoint: false } as const;
  return { endpoint, region, credentials: { accessKeyId, secretAccessKey }, ...plain };
}

export function localClients({ kmsEndpoint, dynamodbEndpoint }: Endpoints): ServiceOptions {
  return { kms: localClientConfig(kmsEndpoint), dynamodb: localClientConfig(dynamodbEndpoint) };
}
