import type { Command } from 'commander';
import { repeated } from '../../input/options.ts';
import type { VerifyOptions } from '../../verifying/verify-files.ts';
import { command, examples, withService } from '../declaring/command.ts';

const VERDICTS = `
Verdicts: valid, invalid, indeterminate (it cannot be told, with the cause) and unsigned.
The exit code is 0 only if every file is valid. No service is needed: --sandbox or --profile
only adds that service's built-in CA to the roots that are trusted.`;

export function verifyCommand(): Command {
  const target = command('verify <file...>', 'Check signed PDFs, and CAdES, XAdES and JAdES signatures.')
    .summary('Check signed files')
    .option('--trust <file>', 'a root certificate to trust; may be repeated', repeated)
    .option('--crl <file>', 'a CRL to use beside those in the file; may be repeated', repeated)
    .option(
      '--content <file>',
      "a detached signature's document; unless given, NAME beside NAME.p7s, .xades.xml or .jws",
    )
    .option('--at <time>', 'judge as at this time, in ISO 8601, and not now')
    .option('--offline', 'fetch nothing')
    .addHelpText('after', VERDICTS)
    .addHelpText('after', examples('verify contract.pdf --trust root.pem', 'verify order.xml.p7s --sandbox .sandbox'));
  return withService<VerifyOptions>(target, async ({ args, options }) => {
    // Loaded here, so that other commands start without the verifier.
    const { verifyFiles } = await import('../../verifying/verify-files.ts');
    await verifyFiles(args, options);
  });
}
