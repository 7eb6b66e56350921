// Runs a command with Lambda's version of Node first on the PATH.
import { spawnSync } from 'node:child_process';
import { delimiter, dirname } from 'node:path';
import { installLambdaNode } from '../../infra/localstack/lambda-node.ts';

const [command, ...args] = process.argv.slice(2);
const PATH = `${dirname(await installLambdaNode())}${delimiter}${process.env.PATH}`;
process.exitCode = spawnSync(command, args, { stdio: 'inherit', env: { ...process.env, PATH } }).status ?? 1;
