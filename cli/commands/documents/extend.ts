import type { Command } from 'commander';
import { CscError } from '../../../client/index.ts';
import { isRefusal, Refusal } from '../../../lib/basics/errors.ts';
import { readInput } from '../../input/files.ts';
import { repeated } from '../../input/options.ts';
import { type Connection, connect } from '../../service/connection.ts';
import { explained } from '../../service/http.ts';
import { ownRoots } from '../../service/own-roots.ts';
import { type OutputOptions, pdfNaming, planOutputs } from '../../signing/outputs.ts';
import { clientFor, clientHints, type SessionOptions } from '../../signing/session.ts';
import { writeAll } from '../../signing/write.ts';
import { print } from '../../terminal/output.ts';
import { clearProgress, showWaiting } from '../../terminal/progress.ts';
import { printable } from '../../terminal/text.ts';
import { command, examples, type Invocation, withService } from '../declaring/command.ts';

interface ExtendOptions extends SessionOptions, OutputOptions {
  trust?: string[];
}

export function extendCommand(): Command {
  const description = 'Add fresh validation data and an archive time stamp to signed PDFs. It needs no approval.';
  const target = command('extend <file...>', description)
    .summary('Keep signed PDFs verifiable for longer')
    .option('-o, --out <path>', 'a file, or a folder for several; NAME.extended.pdf unless given')
    .option('-f, --force', 'replace outputs that exist, but never an input')
    .option('--trust <file>', "a root certificate to trust beside the service's built-in CA; may be repeated", repeated)
    .option('--sign-in', 'sign in with a browser, as a client without a secret does')
    .option('--no-browser', 'only print the address to open')
    .addHelpText(
      'after',
      examples('extend contract.signed.pdf', 'extend archive/*.pdf --out renewed/ --trust root.pem'),
    );
  return withService(target, extend);
}

async function extend({ args, options, show }: Invocation<ExtendOptions>): Promise<void> {
  const jobs = planOutputs(args, options, pdfNaming('extended'));
  const given = await Promise.all((options.trust ?? []).map(readInput));
  const connection = await connect(options);
  const csc = clientFor(connection, options);
  const trust = [...given, ...(await ownRoots(connection))];

  const extended = [];
  for (const path of args) {
    showWaiting(`Extending ${path}`);
    const result = await csc
      .extendPdf({ path }, { trust })
      .catch((error) => Promise.reject(failureOf(path, error, connection)))
      .finally(clearProgress);
    extended.push(result);
  }
  writeAll(jobs, extended, options, (written) =>
    show({ files: written }, () => {
      for (const { output } of written) print(printable(output));
    }),
  );
}

function failureOf(path: string, error: unknown, connection: Connection): unknown {
  const hint = 'If you trust its root certificate, pass that with --trust FILE.';
  const failure = explained(error, [[/does not chain to a trusted root/, hint], ...clientHints(connection)]);
  if (!isRefusal(failure) || (error instanceof CscError && error.answer)) return failure;
  return new Refusal(failure.reason, `${printable(path)}: ${failure.message}`, { cause: error });
}
