import type { Command } from 'commander';
import type { Credential, HashName, Progress } from '../../../client/index.ts';
import { readCertificates } from '../../input/files.ts';
import { hashName, repeated } from '../../input/options.ts';
import { secretOption, secrets } from '../../input/secrets.ts';
import { withPdfOptions } from '../../pdf/options.ts';
import { connect } from '../../service/connection.ts';
import { explained, type Hints } from '../../service/http.ts';
import { type FactorOptions, factorsFor } from '../../signing/factors.ts';
import { documentOptions, type FormatOptions, namingFor, withFormatOptions } from '../../signing/format-options.ts';
import { type OutputOptions, planOutputs } from '../../signing/outputs.ts';
import { clientHints, openSession, type SessionOptions } from '../../signing/session.ts';
import { writeAll } from '../../signing/write.ts';
import { misuse } from '../../terminal/failure.ts';
import { note, print } from '../../terminal/output.ts';
import { clearProgress, showProgress, showWaiting } from '../../terminal/progress.ts';
import { COMMAND, count, printable } from '../../terminal/text.ts';
import { command, examples, type Invocation, withService } from '../declaring/command.ts';

type SignOptions = SessionOptions &
  FormatOptions &
  OutputOptions &
  FactorOptions & { hash?: HashName; trust?: string[] };

export function signCommand(): Command {
  const target = command('sign <file...>', 'Sign PDFs, or with --format any files, with one approval for all of them.')
    .summary('Sign PDFs and other files')
    .option('-o, --out <path>', 'a file, or a folder for several; beside the input unless given')
    .option('-f, --force', 'replace outputs that exist, but never an input')
    .option('--credential <id>', "the credential to sign with, instead of the profile's")
    .option('--user <id>', "sign with this user's credential, and ask which if there are several")
    .option('--reason <text>', 'the reason, as PDF readers show it')
    .option('--location <text>', 'the place of signing');
  withPdfOptions(withFormatOptions(target))
    .option('--hash <name>', 'sha256, sha384 or sha512; the one that goes with the key unless given', hashName)
    .option('--trust <file>', "certificates that complete the time-stamp service's chain; may be repeated", repeated)
    .option(...secretOption(secrets.pin))
    .option(...secretOption(secrets.otp))
    .option('--show', 'let the approval page offer the files, which go to the service; needs a client with a secret')
    .option('--sign-in', 'sign in with a browser, as a client without a secret does')
    .option('--no-browser', 'only print the address to open')
    .addHelpText(
      'after',
      examples(
        'sign contract.pdf --sandbox .sandbox',
        'sign invoices/*.pdf --out signed/ --level B-LTA',
        'sign invoice.xml --format XAdES --envelope Enveloped',
        'sign release.zip --format CAdES',
      ),
    );
  return withService(target, sign);
}

async function sign({ args, options, show }: Invocation<SignOptions>): Promise<void> {
  const jobs = planOutputs(args, options, namingFor(options));
  const wanted = await documentOptions(options);
  const trust = await readCertificates(options.trust);
  const connection = await connect(options);
  // The document engine loads while the service answers.
  const [{ csc, credential }] = await Promise.all([
    openSession(connection, options),
    import('../../../client/documents.ts'),
  ]);
  const { credentialID, subjectDN, authMode } = credential;
  checkBatchSize(jobs.length, credential);
  const factors = await factorsFor(credential, options, connection);

  function announce() {
    clearProgress();
    if (!options.json || process.stdin.isTTY) note(`Signing ${count(jobs.length, 'file')} as ${printable(subjectDN)}`);
    if (connection.sandbox && authMode === 'oauth2code')
      note("The sandbox's user, password and PINs are in its sandbox.json.");
  }
  const signed = await csc
    .signDocuments(
      args.map((path) => ({ path, label: printable(path) })),
      {
        ...wanted,
        ...factors,
        hash: options.hash,
        show: options.show,
        trust,
        credential,
        onProgress: (progress) => (progress.stage === 'approve' ? announce() : showStage(progress)),
      },
    )
    .catch((error) =>
      Promise.reject(explained(error, [...signingHints(credential, options), ...clientHints(connection)])),
    )
    .finally(clearProgress);

  writeAll(jobs, signed, options, (written) =>
    show({ credentialID, subjectDN, files: written }, () => {
      for (const { output } of written) print(printable(output));
    }),
  );
}

function checkBatchSize(size: number, { credentialID, multisign }: Credential): void {
  if (size <= multisign) return;
  throw misuse(`These are ${size} files, and one approval of this credential covers ${multisign} (its multisign).
Sign fewer at once, or have an admin raise it: ${COMMAND} credential update ${credentialID} --multisign N`);
}

function showStage({ stage, done, total }: Progress): void {
  const label = { prepare: 'Reading', approve: '', sign: 'Signing', timestamp: 'Time-stamping', finish: 'Finishing' }[
    stage
  ];
  if (done === total) showWaiting(stage === 'prepare' ? 'Checking' : 'Finishing');
  else if (stage === 'sign') showWaiting(label);
  else showProgress(label, done, total);
}

function signingHints({ credentialID }: Credential, { format, level }: SignOptions): Hints {
  const hints: Hints = [
    [/(PIN|OTP) locked/, `An admin can unlock it: ${COMMAND} credential unlock ${credentialID}`],
    [/^invalid_pin/, 'Nothing was signed. Five wrong tries in a row lock the credential.'],
    [/^invalid_otp/, 'Nothing was signed. A code works once, so wait for the next one.'],
    [/certificate is not in the chain/, 'Pass the missing certificate with --trust FILE.'],
    [/badAlg/, 'Or sign with a hash that it stamps, such as --hash sha256.'],
    [/requireDocuments/, 'Pass --show.'],
  ];
  if (!format) hints.push([/is not a PDF/, 'To sign a file of another kind, pass --format.']);
  if (!level) hints.push([/^temporarily_unavailable .*time-stamp/i, 'To sign without a time stamp, pass --level B-B.']);
  return hints;
}
