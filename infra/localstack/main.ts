// `npm run localstack`: deploys the stack to LocalStack, and leaves it up for app developers.
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { SANDBOX_FILE, type SandboxFile, writeJsonFile } from '../local/sandbox-file.ts';
import { bootstrapCdk, connectAsAdmin, deployStack, STACK_NAME } from './deploy.ts';
import { seedThroughApi } from './seed.ts';
import { startLocalStack } from './start.ts';

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('It must be a number from 0 to 65535.');
}

async function serve({ port, data }: { port: number; data: string }): Promise<void> {
  const file = join(data, SANDBOX_FILE);
  mkdirSync(data, { recursive: true, mode: 0o700 });
  console.error('Starting LocalStack...');
  const localStack = await startLocalStack({ port });
  console.error('Running cdk bootstrap...');
  await bootstrapCdk(localStack);
  console.error('Running cdk deploy...');
  const access = await connectAsAdmin(localStack, await deployStack(localStack), 'localstack-admin');
  writeJsonFile(file, { ...access, ...(await seedThroughApi(access)) } satisfies SandboxFile);

  console.log(`The stack ${STACK_NAME} is at ${access.baseUrl}`);
  console.log(`Its accounts are in ${file}. Try: npx kms-csc sign docs/sample.pdf --sandbox ${data}`);
  if (!localStack.logFile) return;
  process.on('exit', () => rmSync(file, { force: true }));
  console.log(`Logs go to ${localStack.logFile}. Ctrl-C stops LocalStack and discards everything.`);
}

process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
// LocalStack ends with this process.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit());

await new Command('npm run localstack --')
  .option('--port <number>', "LocalStack's port", portNumber, 4566)
  .option('--data <directory>', `where to write ${SANDBOX_FILE}`, '.localstack')
  .action(serve)
  .parseAsync()
  .catch((error: Error) => {
    console.error(error.message);
    process.exit(1);
  });
