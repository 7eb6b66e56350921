// The Node side of node_process.py: one JSON line in for each invocation, and one out.
import { existsSync } from 'node:fs';
import { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const MAX_RESPONSE_BYTES = 6 * 1024 * 1024;

const { env } = process;
const channel = new Socket({ fd: Number(process.argv[2]) });

/** @param {object} message */
function send(message) {
  channel.write(`${JSON.stringify(message)}\n`);
}

async function loadHandler() {
  const [, stem, name = ''] = /^(.+)\.([^.]+)$/.exec(env._HANDLER ?? '') ?? [];
  const file = [`${stem}.mjs`, `${stem}.js`].find((candidate) => existsSync(candidate));
  const handler = file && (await import(pathToFileURL(file).href))[name];
  if (typeof handler !== 'function') throw new Error(`The bundle has no handler ${env._HANDLER}`);
  return handler;
}

/** @param {Record<string, string>} request */
function contextOf(request) {
  const deadline = Date.now() + Number(env.AWS_LAMBDA_FUNCTION_TIMEOUT) * 1000;
  return {
    awsRequestId: request['invoke-id'],
    invokedFunctionArn: request['invoked-function-arn'],
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    logGroupName: env.AWS_LAMBDA_LOG_GROUP_NAME,
    logStreamName: env.AWS_LAMBDA_LOG_STREAM_NAME,
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
}

const handler = await loadHandler();
send({ ready: true });

for await (const line of createInterface({ input: channel })) {
  const request = JSON.parse(line);
  try {
    const result = JSON.stringify(await handler(JSON.parse(request.payload || '{}'), contextOf(request))) ?? 'null';
    if (Buffer.byteLength(result) > MAX_RESPONSE_BYTES) throw new RangeError('The response is too large for Lambda');
    send({ result });
  } catch (thrown) {
    const { name, message, stack } = thrown instanceof Error ? thrown : new Error(String(thrown));
    send({ error: { errorType: name, errorMessage: message, trace: stack?.split('\n') } });
  }
}
process.exit();
