import type { Command } from 'commander';
import { checkSavable, profilePath, readProfile, saveProfile } from '../service/profile.ts';
import type { StackOptions } from '../service/stack.ts';
import { misuse } from '../terminal/failure.ts';
import { note, printJson } from '../terminal/output.ts';
import { COMMAND } from '../terminal/text.ts';
import { command } from './declaring/command.ts';

interface BootstrapOptions extends StackOptions {
  clientId?: string;
  profile?: string;
  force?: boolean;
  json?: boolean;
}

export function bootstrapCommand(): Command {
  return command('bootstrap', 'Make the first admin client, or give it a new secret, and save it in a profile.')
    .summary('Connect to a deployed stack, with your AWS credentials')
    .requiredOption('--stack <name>', 'the CloudFormation stack')
    .option('--region <region>', 'its AWS region')
    .option('--aws-profile <name>', 'the AWS profile to use')
    .option('--service <id>', 'the construct id, if the stack holds several services')
    .option('--client-id <id>', 'the admin client; "admin" unless the profile has another')
    .option('--profile <name>', 'the profile to save (or set KMS_CSC_PROFILE)')
    .option('--force', 'replace a profile that is for another service')
    .option('--json', 'print the result as JSON')
    .action((_, self: Command) => bootstrap(self.optsWithGlobals()));
}

async function bootstrap(options: BootstrapOptions): Promise<void> {
  const file = profilePath(options.profile);
  checkSavable(file);
  const { findService, invokeBootstrap } = await import('../service/stack.ts');
  const { baseUrl, functionName } = await findService(options);
  const saved = await readProfile(file);
  const kept = saved?.baseUrl === baseUrl ? saved : undefined;
  if (saved && !kept && !options.force) {
    throw misuse(`${file} is for ${saved.baseUrl}. Pass --profile NAME to keep both, or --force to replace it.`);
  }

  const wanted = options.clientId ?? kept?.admin?.clientId ?? 'admin';
  const { clientId, clientSecret, recovered } = await invokeBootstrap(options, functionName, wanted);
  saveProfile(file, { ...kept, baseUrl, admin: { clientId, clientSecret } });

  if (options.json) return printJson({ baseUrl, clientId, recovered, profile: file });
  const done = recovered
    ? `Gave the admin client ${clientId} a new secret. The old one and its tokens no longer work.`
    : `Made the admin client ${clientId}.`;
  note(`${done}\nService: ${baseUrl}\nProfile: ${file}`);
  if (recovered) return;
  const profile = options.profile ? ` --profile ${options.profile}` : '';
  note(`\nNext: ${COMMAND} credential create --user signer@example.com --self-signed "CN=Test Signer" --use${profile}`);
}
