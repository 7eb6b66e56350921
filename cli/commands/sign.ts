import type { Command } from 'commander';
import { Refusal } from '../../lib/basics/errors.ts';
import type { Source } from '../../lib/pdf/source.ts';
import { fileProblem } from '../files.ts';
import { type PdfOptions, withPdfOptions } from '../pdf/options.ts';
import { secretOption, secrets } from '../secrets.ts';
import { connect } from '../service/connection.ts';
import { approveAndSign } from '../signing/approve.ts';
import { type Job, openInput, planOutputs, writeOutput } from '../signing/outputs.ts';
import { openSession, type Session, type SessionOptions } from '../signing/session.ts';
import { misuse } from '../terminal/failure.ts';
import { note, print } from '../terminal/output.ts';
import { clearProgress, showProgress } from '../terminal/progress.ts';
import { COMMAND, count, printable } from '../terminal/text.ts';
import { command, examples, type Invocation, withService } from './command.ts';

interface SignOptions extends SessionOptions, PdfOptions {
  out?: string;
  force?: boolean;
  pinFile?: string;
  otpFile?: string;
}

export function signCommand(): Command {
  const target = command('sign <file...>', 'Add a PAdES signature to each PDF, with one approval for all of them.')
    .summary('Sign PDFs')
    .option('-o, --out <path>', 'a file, or a folder for several; NAME.signed.pdf unless given')
    .option('-f, --force', 'replace outputs that exist, but never an input')
    .option('--credential <id>', "the credential to sign with, instead of the profile's")
    .option('--user <id>', "sign with this user's only credential")
    .option('--reason <text>', 'the reason, as PDF readers show it')
    .option('--location <text>', 'the place of signing');
  withPdfOptions(target)
    .option(...secretOption(secrets.pin))
    .option(...secretOption(secrets.otp))
    .option('--sign-in', 'sign in with a browser, as a client without a secret does')
    .option('--no-browser', 'only print the address to open')
    .addHelpText('after', examples('sign contract.pdf --sandbox .sandbox', 'sign invoices/*.pdf --out signed/'));
  return withService(target, sign);
}

async function sign({ args, options, show }: Invocation<SignOptions>): Promise<void> {
  const jobs = planOutputs(args, options);
  const connection = await connect(options);
  const [session, { signPdfs }] = await Promise.all([openSession(connection, options), import('../pdf/sign.ts')]);
  checkBatchSize(jobs.length, session);
  const files = jobs.map(({ input }) => ({ name: printable(input), content: openInput(input) }));

  const { credentialID, keySpec, info } = session;
  const { subjectDN = '', certificates = [] } = info.cert;
  const signer = {
    keySpec,
    certificates: certificates.map((der) => Buffer.from(der, 'base64')),
    signDigests(digests: Uint8Array[]) {
      if (!options.json || process.stdin.isTTY)
        note(`Signing ${count(jobs.length, 'file')} as ${printable(subjectDN)}`);
      return approveAndSign(session, { ...options, files: args, sandbox: connection.sandbox }, digests);
    },
  };
  const signed = await signPdfs(files, signer, {
    ...options,
    onProgress: ({ stage, label, done, total }) =>
      showProgress(`${stage === 'prepare' ? 'Reading' : 'Finishing'} ${label}`, done, total),
  }).finally(clearProgress);

  const { written, problems } = writeAll(jobs, signed, options.force);
  show({ credentialID, subjectDN, files: written }, () => {
    for (const { output } of written) print(printable(output));
  });
  if (problems.length > 0) throw new Refusal('internal', problems.join('\n'));
}

function checkBatchSize(size: number, { credentialID, info: { multisign } }: Session): void {
  if (size <= multisign) return;
  throw misuse(`These are ${size} files, and one approval of this credential covers ${multisign} (its multisign).
Sign fewer at once, or have an admin raise it: ${COMMAND} credential update ${credentialID} --multisign N`);
}

/** The approval is spent, so one file that cannot be written must not cost the others. */
function writeAll(jobs: Job[], signed: Source[], force: boolean | undefined) {
  const written: Job[] = [];
  const problems: string[] = [];
  for (const [place, job] of jobs.entries()) {
    try {
      writeOutput(job.output, signed[place] as Source, force);
      written.push(job);
    } catch (error) {
      problems.push(`Cannot write ${job.output}: ${fileProblem(error)}. Sign ${job.input} again.`);
    }
  }
  return { written, problems };
}
