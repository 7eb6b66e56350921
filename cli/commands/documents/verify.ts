import { type Command, Option } from 'commander';
import { repeated } from '../../input/options.ts';
import type { VerifyOptions } from '../../verifying/verify-files.ts';
import { command, examples } from '../declaring/command.ts';

const VERDICTS = `
Verdicts: valid, invalid, indeterminate (it cannot be told, with the cause) and unsigned.
The exit code is 0 only if every file is valid.`;

export function verifyCommand(): Command {
  return command('verify <file...>', 'Check signed PDFs, and CAdES, XAdES and JAdES signatures.')
    .summary('Check signed files')
    .option('--trust <file>', 'a root certificate to trust; may be repeated', repeated)
    .option('--crl <file>', 'a CRL to use beside those in the file; may be repeated', repeated)
    .option(
      '--content <file>',
      "a detached signature's document; unless given, NAME beside NAME.p7s, .xades.xml or .jws",
    )
    .option('--at <time>', 'judge as at this time, in ISO 8601, and not now')
    .option('--offline', 'fetch nothing')
    .addOption(new Option('--sandbox <dir>', "also trust this sandbox's built-in CA").conflicts('profile'))
    .option('--profile <name>', "also trust the built-in CA of this profile's service")
    .option('--json', 'print a list with an entry for each file')
    .addHelpText('after', VERDICTS)
    .addHelpText('after', examples('verify contract.pdf --trust root.pem', 'verify order.xml.p7s --sandbox .sandbox'))
    .action(async (files: string[], _own, self: Command) => {
      // Loaded here, so that other commands start without the verifier.
      const { verifyFiles } = await import('../../verifying/verify-files.ts');
      await verifyFiles(files, self.optsWithGlobals<VerifyOptions>());
    });
}
