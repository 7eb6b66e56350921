import { Command, Option } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { auditCommand } from './commands/audit/index.ts';
import { authorityCommand } from './commands/authority.ts';
import { bootstrapCommand } from './commands/bootstrap.ts';
import { certificateProfileCommand } from './commands/certificate-profile.ts';
import { clientCommand } from './commands/client.ts';
import { credentialCommand } from './commands/credential/index.ts';
import { doctorCommand } from './commands/doctor/index.ts';
import { extendCommand } from './commands/documents/extend.ts';
import { signCommand } from './commands/documents/sign.ts';
import { verifyCommand } from './commands/documents/verify.ts';
import { verifyApprovalCommand } from './commands/documents/verify-approval.ts';
import { providerCommand } from './commands/provider.ts';
import { serveCommand } from './commands/serve.ts';
import { userCommand } from './commands/user/index.ts';
import { connectionOptions } from './service/connection.ts';
import { reportFailure } from './terminal/failure.ts';

const GUIDE = `
Try it on this machine:
  kms-csc serve
  kms-csc sign contract.pdf --sandbox .sandbox

After "cdk deploy":
  kms-csc bootstrap --stack NAME
  kms-csc credential create --user signer@example.com --self-signed "CN=Test Signer" --use
  kms-csc sign contract.pdf

Exit codes: 0 done, 1 refused or failed, 2 wrong use, 3 service unavailable.`;

/** Runs a command line, and sets the exit code. */
export async function run(args: string[]): Promise<void> {
  try {
    await createProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    process.exitCode = reportFailure(error, args.includes('--json'));
  }
}

export function createProgram(): Command {
  const program = new Command('kms-csc')
    .description('Remote signing through the Cloud Signature Consortium API, with keys in AWS KMS')
    .version(manifest.version)
    .enablePositionalOptions()
    .addHelpText('after', GUIDE);
  // They may also come before the command, as in an alias.
  for (const option of [...connectionOptions(), new Option('--json')]) program.addOption(option.hideHelp());

  const groups = {
    'Sign:': [
      signCommand(),
      verifyCommand(),
      extendCommand(),
      verifyApprovalCommand().summary('Check passkey evidence, offline'),
    ],
    'Set up:': [serveCommand(), bootstrapCommand(), doctorCommand()],
    'Administer:': [
      credentialCommand(),
      userCommand(),
      clientCommand(),
      providerCommand(),
      certificateProfileCommand(),
      authorityCommand(),
      auditCommand(),
    ],
  };
  for (const [heading, commands] of Object.entries(groups)) {
    for (const command of commands) program.addCommand(command.helpGroup(heading));
  }
  program.commandsGroup('Set up:').helpCommand('help [command]', 'Explain a command');
  configure(program, []);
  return program;
}

function configure(command: Command, parents: string[]): void {
  const path = [...parents, command.name()];
  command.configureHelp({ subcommandTerm: (member) => member.name() });
  command.exitOverride().showHelpAfterError(`See: ${path.join(' ')} --help`);
  for (const member of command.commands) configure(member, path);
}
