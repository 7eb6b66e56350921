import { setTimeout as sleep } from 'node:timers/promises';
import { DynamoDBClient, type DynamoDBClientConfig } from '@aws-sdk/client-dynamodb';
import { KMSClient, type KMSClientConfig, SignCommand } from '@aws-sdk/client-kms';

// The floor that the signing function is held against: the two SDK clients and nothing else.

const SOCKETS = 100;

export function bareClients(kms: KMSClientConfig = {}, dynamodb: DynamoDBClientConfig = {}) {
  const requestHandler = { httpAgent: { keepAlive: true, maxSockets: Infinity, maxFreeSockets: SOCKETS } };
  return { kms: new KMSClient({ maxAttempts: 1, requestHandler, ...kms }), dynamodb: new DynamoDBClient(dynamodb) };
}

/** Signs from a pool of workers, and waits a moment after a throttle. Returns how many it met. */
export async function signBare(kms: KMSClient, KeyId: string, digests: Uint8Array[]) {
  const queue = digests.values();
  let throttles = 0;
  const sign = (Message: Uint8Array): Promise<unknown> =>
    kms
      .send(new SignCommand({ KeyId, Message, MessageType: 'DIGEST', SigningAlgorithm: 'RSASSA_PKCS1_V1_5_SHA_256' }))
      .catch(async (error) => {
        if (error.name !== 'ThrottlingException') throw error;
        throttles++;
        await sleep(50 * Math.random());
        return sign(Message);
      });
  const work = async () => {
    for (const digest of queue) await sign(digest);
  };
  await Promise.all(Array.from({ length: SOCKETS }, work));
  return throttles;
}

export function handler({ keyArn, hashes }: { keyArn: string; hashes: string[] }) {
  const digests = hashes.map((hash) => Buffer.from(hash, 'base64'));
  return signBare(bareClients().kms, keyArn, digests).then(() => ({ statusCode: 200 }));
}
