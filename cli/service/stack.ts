import { CloudFormationClient, DescribeStacksCommand, type Output } from '@aws-sdk/client-cloudformation';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { outputDescriptions } from '../../infra/construct/outputs.ts';
import { errorName, Refusal } from '../../lib/basics/errors.ts';
import type { BootstrapEvent, BootstrapResult } from '../../lib/directory/clients/bootstrap.ts';
import { misuse } from '../terminal/failure.ts';
import { printable } from '../terminal/text.ts';
import { AWS_CALL_MILLISECONDS, AwsAgent } from './aws-agent.ts';

export interface StackOptions {
  stack: string;
  service?: string;
  region?: string;
  awsProfile?: string;
}

function clientConfig({ region, awsProfile }: StackOptions) {
  const agent = new AwsAgent();
  const timeouts = { connectionTimeout: 10_000, requestTimeout: AWS_CALL_MILLISECONDS, throwOnRequestTimeout: true };
  const requestHandler = { ...timeouts, httpAgent: agent, httpsAgent: agent };
  // `clientConfig` goes to the clients that fetch credentials, from SSO or STS.
  return { region, profile: awsProfile, requestHandler, clientConfig: { requestHandler } };
}

function explain(action: string) {
  return (error: NodeJS.ErrnoException): never => {
    const name = errorName(error);
    if (/Region is missing/.test(error.message))
      throw misuse('No AWS region is set. Pass --region, or set AWS_REGION.');
    const hints: [RegExp, string][] = [
      [/Credentials|Token|Unrecognized/, 'Sign in to AWS as you did for "cdk deploy", or pass --aws-profile.'],
      [/AccessDenied/, `Your AWS identity needs ${action}.`],
      [/ValidationError/, 'Check the name and the region. "npx cdk list" prints the names.'],
    ];
    const hint = hints.find(([pattern]) => pattern.test(name))?.[1];
    const message = `${action} failed: ${printable(error.message || (error.code ?? name))}${hint ? `\n${hint}` : ''}`;
    const isNetwork = name === 'TimeoutError' || error.code?.startsWith('E');
    throw new Refusal(isNetwork ? 'unavailable' : 'access_denied', message, { cause: error });
  };
}

export async function findService(options: StackOptions) {
  const { Stacks } = await new CloudFormationClient(clientConfig(options))
    .send(new DescribeStacksCommand({ StackName: options.stack }))
    .catch(explain('cloudformation:DescribeStacks'));
  const outputs = Stacks?.[0]?.Outputs?.filter(({ OutputKey }) => OutputKey?.startsWith(options.service ?? '')) ?? [];
  return {
    baseUrl: onlyOutput(outputs, outputDescriptions.baseUrl, 'BaseUrl', options).replace(/\/+$/, ''),
    functionName: onlyOutput(outputs, outputDescriptions.enrolmentFunction, 'EnrolmentFunctionName', options),
  };
}

function onlyOutput(outputs: Output[], description: string, id: string, { stack }: StackOptions): string {
  // LocalStack drops the descriptions. The key that CDK makes up still holds the output's id.
  const isDescribed = outputs.some(({ Description }) => Description);
  const found = outputs.filter((each) =>
    isDescribed ? each.Description === description : each.OutputKey?.includes(id),
  );
  if (found.length > 1) {
    const keys = found.map(({ OutputKey }) => OutputKey).join(', ');
    throw misuse(`${stack} holds several services. Pass --service with the start of one of these: ${keys}.`);
  }
  if (found[0]?.OutputValue) return found[0].OutputValue;
  throw new Refusal(
    'not_found',
    `${stack} has no output "${description}". Has "cdk deploy" finished, with a CscService?`,
  );
}

export async function invokeBootstrap(options: StackOptions, functionName: string, clientId: string) {
  const event: BootstrapEvent = { action: 'bootstrap', clientId };
  // Each invocation makes a new secret, so a slow first one could land after its retry and void the saved secret.
  const { Payload, FunctionError } = await new LambdaClient({ ...clientConfig(options), maxAttempts: 1 })
    .send(new InvokeCommand({ FunctionName: functionName, Payload: JSON.stringify(event) }))
    .catch(explain('lambda:InvokeFunction'));
  const answer = Object(JSON.parse(Payload?.transformToString() || '{}'));
  if (!FunctionError && typeof answer.clientSecret === 'string') return answer as BootstrapResult;
  throw new Refusal(
    'internal',
    `The enrolment function failed: ${printable(String(answer.errorMessage ?? 'no answer'))}`,
  );
}
