import '../support/offline-environment.ts';
import { bootstrapCdk, connectAsAdmin, deployStack } from '../../infra/localstack/deploy.ts';
import { startLocalStack } from '../../infra/localstack/start.ts';

/** Puts the stack on LocalStack, and points `startLocalStack` and `useDeployment` at it in every test file. */
export default async function deployFirst({ provide }) {
  const localStack = await startLocalStack();
  try {
    if (localStack.logFile) console.error(`LocalStack and the functions log to ${localStack.logFile}`);
    await bootstrapCdk(localStack);
    const deployed = await deployStack(localStack);
    provide('deployed', deployed);
    process.env.LOCALSTACK_ENDPOINT = localStack.endpoint;
    process.env.CSC_TEST_TARGET = JSON.stringify(await connectAsAdmin(localStack, deployed, 'test-admin'));
  } catch (error) {
    await localStack.stop();
    throw error;
  }
  return localStack.stop;
}
