import { Command, InvalidArgumentError } from 'commander';
import { misuse } from '../../terminal/failure.ts';

interface Options {
  pdf?: string;
  original?: string;
  fingerprint?: string;
  json?: boolean;
}

export function verifyApprovalCommand(): Command {
  return new Command('verify-approval')
    .description("check a signed audit record's passkey evidence offline, and print what was approved")
    .argument('<record>', 'a file with one "signed" audit record, or - for standard input')
    .argument('[signed]', 'a signed PDF, or a CAdES, XAdES or JAdES file, which must hold an approved signature')
    .option('--pdf <file>', 'the same as the second argument')
    .option('--original <file>', 'for a detached or parallel signature: the file that was sent to be signed')
    .option('--fingerprint <hex>', "the fingerprint of the user's registered passkey", readFingerprint)
    .option('--json', 'print the result as JSON')
    .action(async (record: string, argument: string | undefined, _own, command: Command) => {
      const options = command.optsWithGlobals<Options>();
      if (argument !== undefined && options.pdf !== undefined)
        throw misuse('Give the signed file once: as an argument or by --pdf.');
      const signed = argument ?? options.pdf;
      if (signed === undefined && options.original !== undefined) throw misuse('Give the signature beside --original.');
      // Loaded here, so that other commands start without the PDF library.
      const { verifyApproval } = await import('../../approval/verify.ts');
      await verifyApproval({ ...options, record, signed });
    });
}

function readFingerprint(text: string): string {
  const digits = text.trim().replaceAll(':', '').toLowerCase();
  if (/^[0-9a-f]{64}$/.test(digits)) return digits;
  throw new InvalidArgumentError('Use the 64 hex digits from GET /admin/users/{id}/passkeys.');
}
