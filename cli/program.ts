import { Command } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { serveCommand } from './commands/serve.ts';

export function createProgram(): Command {
  return new Command('kms-csc').version(manifest.version).addCommand(serveCommand());
}
