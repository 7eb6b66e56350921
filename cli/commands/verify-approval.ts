import { Command, InvalidArgumentError } from 'commander';
import { misuse } from '../terminal/failure.ts';

interface Options {
  pdf?: string;
  fingerprint?: string;
  json?: boolean;
}

export function verifyApprovalCommand(): Command {
  return new Command('verify-approval')
    .description("check a signed audit record's passkey evidence offline, and print what was approved")
    .argument('<record>', 'a file with one "signed" audit record, or - for standard input')
    .argument('[pdf]', 'a signed PDF, which must hold an approved signature')
    .option('--pdf <file>', 'the same as the second argument')
    .option('--fingerprint <hex>', "the fingerprint of the user's registered passkey", readFingerprint)
    .option('--json', 'print the result as JSON')
    .action(async (record: string, pdf: string | undefined, _own, command: Command) => {
      const options = command.optsWithGlobals<Options>();
      if (pdf !== undefined && options.pdf !== undefined)
        throw misuse('Give the PDF once: as an argument or by --pdf.');
      // Loaded here, so that other commands start without the PDF library.
      const { verifyApproval } = await import('../approval/verify.ts');
      await verifyApproval({ ...options, record, pdf: pdf ?? options.pdf });
    });
}

function readFingerprint(text: string): string {
  const digits = text.trim().replaceAll(':', '').toLowerCase();
  if (/^[0-9a-f]{64}$/.test(digits)) return digits;
  throw new InvalidArgumentError('Use the 64 hex digits from GET /admin/users/{id}/passkeys.');
}
