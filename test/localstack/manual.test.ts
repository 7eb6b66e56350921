import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, inject, it } from 'vitest';
import { invokeEnrolment } from '../../infra/localstack/deploy.ts';
import { startLocalStack } from '../../infra/localstack/start.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { commandBlocks } from '../support/doc-commands.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { run } from '../tools/run.ts';

const root = fileURLToPath(new URL('../../', import.meta.url));
const folder = useTemporaryDirectory();
const read = (file: string) => readFileSync(join(folder, file));
cpSync(join(root, 'docs/sample.pdf'), join(folder, 'docs/sample.pdf'));

/** The clone's commands, with the files that they write kept out of the clone. */
const fromTheClone = `
  npx() { test "$1" = kms-csc; "${process.execPath}" "${join(root, 'cli/kms-csc.js')}" "\${@:2}"; }
  npm() { command npm --prefix "${root}" "$@" -- --data "$PWD/.localstack"; }`;

async function runCommands(commands: string[], more = {}) {
  const env = { ...(await startLocalStack()).environment, XDG_CONFIG_HOME: folder, ...more };
  return run('bash', ['-euo', 'pipefail', '-c', [fromTheClone, ...commands].join('\n')], { cwd: folder, env });
}

it('docs/operating/deploying.md leads from the deployed stack to a signed PDF', async () => {
  await runCommands(commandBlocks('docs/operating/deploying.md'), { KMS_CSC_PIN: '246810' });
  const list = 'npx kms-csc credential list --user signer@example.com --json';
  const { credentialID } = JSON.parse(await runCommands([list])).at(-1);
  const { certificate } = JSON.parse(await runCommands([`npx kms-csc credential show ${credentialID} --json`]));
  expect((await pdfsig(read('signed.pdf'), certificate.chain[0])).signatures).toMatchObject([{ valid: true }]);
});

it('docs/operating/running.md checks the service, recovers the admin client and exports the audit trail', async () => {
  await runCommands(commandBlocks('docs/operating/running.md'));
  const records = String(read('audit.jsonl'))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(records).toContainEqual(expect.objectContaining({ event: 'signed', userID: 'signer@example.com' }));
  expect(records).toContainEqual(expect.objectContaining({ event: 'client.updated', target: 'admin' }));
});

it('docs/integrating/localstack.md leaves a deployment that signs like a sandbox', async () => {
  await runCommands(commandBlocks('docs/integrating/localstack.md'));
  const { caCertificate } = JSON.parse(String(read('.localstack/sandbox.json')));
  const { signatures } = await pdfsig(read('signed-on-localstack.pdf'), caCertificate);
  expect(signatures).toEqual([{ valid: true, trusted: true }]);
});

it('the deployed enrolment function takes the scheduled event', async () => {
  const event = { source: 'aws.events', 'detail-type': 'Scheduled Event', detail: {} };
  await expect(invokeEnrolment(await startLocalStack(), inject('deployed'), event)).resolves.toBeNull();
});
