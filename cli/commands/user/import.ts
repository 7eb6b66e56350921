import type { Command } from 'commander';
import type { RowReport } from '../../import/import-person.ts';
import { readInput } from '../../input/files.ts';
import { exitCodes } from '../../terminal/failure.ts';
import { type Columns, note, printTable, warn } from '../../terminal/output.ts';
import { clearProgress } from '../../terminal/progress.ts';
import { command, examples, withAdmin } from '../declaring/command.ts';

interface Options {
  certificateProfile: string;
  dryRun?: boolean;
  send?: boolean;
  encoding?: string;
}

const columns: Columns<RowReport> = {
  LINE: (row) => row.line,
  ID: (row) => row.userID,
  USER: (row) => row.user,
  CREDENTIAL: (row) => row.credential,
  INVITATION: (row) => row.invitation,
  NOTE: (row) => row.error ?? row.url ?? '',
};

export function importUsersCommand(): Command {
  const target = command('import <file>', 'Make the users in a CSV file, each with a credential and an invitation')
    .requiredOption('--certificate-profile <id>', 'the profile of their credentials')
    .option('--dry-run', 'say what would be made, and change nothing')
    .option('--send', 'mail every invitation, and print no link')
    .option('--no-send', 'print every link, and mail none')
    .option('--encoding <name>', "the file's code page, such as windows-1250")
    .addHelpText(
      'after',
      `\nThe file's header is userID,name,email,phone. An invitation is mailed where it can be, and else printed.\n${examples('user import people.csv --certificate-profile staff --dry-run')}`,
    );
  return withAdmin<Options>(target, async ({ api, id: file, options, show }) => {
    const [{ readPeople }, { importPeople }] = await Promise.all([
      import('../../import/people.ts'),
      import('../../import/import-people.ts'),
    ]);
    const { certificateProfile, dryRun = false, send, encoding } = options;
    const { people, warnings } = readPeople(await readInput(file), encoding);
    for (const warning of warnings) warn(warning);

    // The report holds the only copy of each link, so a first Control-C still leads to it.
    const interruption = new AbortController();
    const interrupt = () => interruption.abort();
    process.once('SIGINT', interrupt);
    const run = { api, certificateProfile, dryRun, send, stop: interruption.signal };
    const rows = await importPeople(run, people).finally(() => {
      process.off('SIGINT', interrupt);
      clearProgress();
    });
    await show({ dryRun, rows }, () => {
      printTable(rows, columns);
      note(`\n${summaryOf(rows, dryRun)}`);
    });
    if (interruption.signal.aborted) process.exitCode = exitCodes.interrupted;
    else if (rows.some(({ error }) => error)) process.exitCode = exitCodes.failed;
  });
}

function summaryOf(rows: RowReport[], dryRun: boolean): string {
  const count = (...states: string[]) =>
    (['user', 'credential', 'invitation'] as const)
      .map(
        (part) =>
          `${part}s: ${rows.filter((row) => !(part === 'invitation' && row.error) && states.includes(row[part] ?? '')).length}`,
      )
      .join(', ');
  const failed = rows.filter(({ error }) => error).length;
  return [
    dryRun ? `Nothing was changed. To make, ${count('to create')}.` : `Made ${count('created', 'mailed', 'link')}.`,
    rows.some(({ url }) => url) && 'Give each link to its person alone.',
    failed > 0 && `Rows not done: ${failed}. Running the command again makes only what is missing.`,
  ]
    .filter(Boolean)
    .join(' ');
}
