import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { SESClient, VerifyEmailIdentityCommand } from '@aws-sdk/client-ses';
import type { BootstrapEvent, BootstrapResult } from '../../lib/directory/clients/bootstrap.ts';
import { LOCALSTACK_CONTEXT } from '../construct/props/context-keys.ts';
import type { CscServiceProps } from '../index.ts';
import { localClientConfig } from '../local/emulators/backends.ts';
import { offlineEnvironment } from '../local/process/offline-environment.ts';
import type { SandboxFile } from '../local/sandbox-file.ts';
import type { LocalStack } from './start.ts';

export const STACK_NAME = 'KmsCsc';

export interface Deployed {
  baseUrl: string;
  enrolmentFunction: string;
}

type Target = Pick<LocalStack, 'endpoint' | 'environment'>;

/** LocalStack delivers nothing, and shows each message at /_aws/ses or /_aws/sns/sms-messages. */
const messaging = { mail: { from: 'localstack@example.com' }, sms: true, passwordReset: true };

const builtInCa = { subject: 'CN=LocalStack CA,O=kms-csc on LocalStack' };

const root = fileURLToPath(new URL('../../', import.meta.url));
const cdkCommand = createRequire(import.meta.url).resolve('aws-cdk/bin/cdk');

export async function bootstrapCdk(localStack: Target): Promise<void> {
  // Away from cdk.json, or the app would be synthesized for nothing.
  await inScratch((cwd) => cdk(localStack, cwd, ['bootstrap', `aws://000000000000/${offlineEnvironment.AWS_REGION}`]));
}

/** Runs `cdk deploy` on the clone's own app. */
export async function deployStack(localStack: Target, props: CscServiceProps = {}): Promise<Deployed> {
  await verifySender(localStack);
  // "localhost", because passkeys refuse an IP address.
  const origin = localStack.endpoint.replace('//127.0.0.1', '//localhost');
  const context = {
    stackName: STACK_NAME,
    csc: JSON.stringify({ ...messaging, builtInCa, auditArchive: { retentionDays: 1 }, ...props }),
    [LOCALSTACK_CONTEXT]: origin,
  };
  return inScratch(async (scratch) => {
    const outputsFile = join(scratch, 'outputs.json');
    await cdk(localStack, root, [
      'deploy',
      '--require-approval=never',
      `--output=${join(scratch, 'cdk.out')}`,
      `--outputs-file=${outputsFile}`,
      ...Object.entries(context).map(([name, value]) => `--context=${name}=${value}`),
    ]);
    const outputs = Object.entries<string>(JSON.parse(await readFile(outputsFile, 'utf8'))[STACK_NAME]);
    const output = (name: string) => outputs.find(([key]) => key.includes(name))?.[1] ?? '';
    return { baseUrl: output('BaseUrl'), enrolmentFunction: output('EnrolmentFunction') };
  });
}

/** LocalStack refuses a sender that is not verified, as SES does, but verifies any at once. */
async function verifySender({ endpoint }: Target): Promise<void> {
  const ses = new SESClient(localClientConfig(endpoint));
  await ses.send(new VerifyEmailIdentityCommand({ EmailAddress: messaging.mail.from })).finally(() => ses.destroy());
}

export async function invokeEnrolment<Result>({ endpoint }: Target, { enrolmentFunction }: Deployed, event: object) {
  const lambda = new LambdaClient(localClientConfig(endpoint));
  const command = new InvokeCommand({ FunctionName: enrolmentFunction, Payload: JSON.stringify(event) });
  const { FunctionError, Payload } = await lambda.send(command).finally(() => lambda.destroy());
  const answer = Payload?.transformToString() ?? 'null';
  if (FunctionError) throw new Error(`The enrolment function failed: ${answer}`);
  return JSON.parse(answer) as Result;
}

/** Makes an admin client, and gives all that is needed to reach the deployment as that client. */
export async function connectAsAdmin(localStack: Target, deployed: Deployed, clientId: string) {
  const event: BootstrapEvent = { action: 'bootstrap', clientId };
  const { clientSecret } = await invokeEnrolment<BootstrapResult>(localStack, deployed, event);
  return {
    baseUrl: deployed.baseUrl,
    kmsEndpoint: localStack.endpoint,
    dynamodbEndpoint: localStack.endpoint,
    admin: { clientId, clientSecret },
  } satisfies Partial<SandboxFile>;
}

async function cdk({ environment }: Target, cwd: string, args: string[]): Promise<void> {
  // A profile, or an endpoint for one service, would take precedence and could lead to a real account.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('AWS_'));
  // The CDK's own check of the template takes seconds, and the template tests have made it.
  const env = {
    ...Object.fromEntries(inherited),
    AWS_CONFIG_FILE: '/dev/null',
    CDK_VALIDATION: 'false',
    ...environment,
  };
  await promisify(execFile)(process.execPath, [cdkCommand, '--no-notices', ...args], { cwd, env, maxBuffer: 2 ** 26 });
}

async function inScratch<Result>(work: (directory: string) => Promise<Result>): Promise<Result> {
  const directory = await mkdtemp(join(tmpdir(), 'kms-csc-cdk-'));
  return work(directory).finally(() => rm(directory, { recursive: true, force: true }));
}
