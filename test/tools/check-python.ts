// `npm run lint:python`: lints all the project's Python, and type-checks the launcher against LocalStack itself.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { installLocalStack } from '../../infra/localstack/install.ts';
import { pythonEnvironment } from './python.ts';

const options = { cwd: fileURLToPath(new URL('../../', import.meta.url)), stdio: 'inherit' } as const;
const { bin } = await pythonEnvironment('python-checks', ['ruff==0.17.8', 'mypy==2.5.0']);

execFileSync(bin('ruff'), ['check'], options);
execFileSync(bin('mypy'), ['--python-executable', await installLocalStack()], options);
