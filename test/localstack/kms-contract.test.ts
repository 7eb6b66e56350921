import { KMS } from '@aws-sdk/client-kms';
import { beforeAll } from 'vitest';
import { startLocalStack } from '../../infra/localstack/start.ts';
import { describeKmsContract } from '../contract/kms-contract.ts';

let localStack;

beforeAll(async () => {
  localStack = await startLocalStack();
  return localStack.stop;
});

describeKmsContract('LocalStack', () => new KMS({ endpoint: localStack.endpoint }));
