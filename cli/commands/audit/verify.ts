import { createPublicKey, type KeyObject } from 'node:crypto';
import { type Command, InvalidArgumentError } from 'commander';
import * as z from 'zod';
import { fileName, timeOf } from '../../../lib/records/audit/archive/format.ts';
import type { AuditRecord } from '../../../lib/records/audit/record.ts';
import { checkChain, checkReaches } from '../../archive/check-chain.ts';
import { recordName } from '../../archive/check-file.ts';
import { compareWithTable } from '../../archive/compare.ts';
import { readInput, readText } from '../../input/files.ts';
import { AdminApi, AUDIT_SCOPES } from '../../service/admin-api.ts';
import { connect } from '../../service/connection.ts';
import { misuse } from '../../terminal/failure.ts';
import { note, print } from '../../terminal/output.ts';
import { count } from '../../terminal/text.ts';
import { command, examples, withService } from '../declaring/command.ts';

interface Options {
  publicKey: string;
  live?: boolean;
  from?: string;
  to?: string;
}

const LATE_RECORDS_SHOWN = 10;

export function auditVerifyCommand(): Command {
  const target = command('verify <directory>', 'Check a copy of the audit archive, offline')
    .requiredOption('--public-key <file>', "the archive's public key, in PEM, DER or base64")
    .option('--to <time>', 'fail unless the archive reaches this day or time', moment('23:59:59.999'))
    .option('--live', 'also compare it with the trail that the service has now')
    .option('--from <time>', 'with --live: the first day or time to compare', moment('00:00:00'))
    .addHelpText('after', examples('audit verify archive --public-key archive.pem --to 2026-01-31'));
  return withService<Options>(target, async ({ options, args: [directory = ''], show }) => {
    const { live, from, to } = options;
    if (from && !live) throw misuse('--from needs --live. The archive itself is always checked from its first file.');
    const archive = await checkChain(directory, await readPublicKey(options.publicKey));
    if (to) checkReaches(archive, to);
    const api = live ? await AdminApi.open(await connect(options), AUDIT_SCOPES) : undefined;
    const pages = api?.pages<{ records: AuditRecord[] }>('audit', { from, to });
    const table = pages && (await compareWithTable(archive, pages, { from, to }));

    const { files, records } = archive;
    const newest = { file: fileName(files), ...archive.newest };
    const late = archive.late.map(([sk]) => sk);
    await show({ files, records, sealedUntil: timeOf(archive.until), newest, late, table }, ({ sealedUntil }) => {
      print(`The archive is intact up to ${sealedUntil}: ${count(records, 'record')} in ${count(files, 'file')}.`);
      print(`The newest file is ${newest.file}, with the SHA-256 ${newest.sha256}.`);
      if (newest.sha256 !== newest.sha256AsStored) {
        print(
          `Keep that hash, which is of the file with its signature's lower s. As stored, it has ${newest.sha256AsStored}.`,
        );
      }
      if (late.length > 0) {
        const shown = late.slice(0, LATE_RECORDS_SHOWN).map(recordName).join(', ');
        print(`Sealed late: ${count(late.length, 'record')}, starting with ${shown}.`);
      }
      if (table) print(`The table agrees on ${count(table.compared, 'record')}, and has ${table.unsealed} newer.`);
      if (!to && !live) note('If the newest files were removed, only that time shows it. --to or --live checks it.');
    });
  });
}

/** A bare date is that time of the day, in UTC. */
function moment(timeOfDay: string) {
  return (text: string): string => {
    const time = z.iso.datetime({ offset: true }).safeParse(text.length === 10 ? `${text}T${timeOfDay}Z` : text);
    if (time.success) return new Date(time.data).toISOString();
    throw new InvalidArgumentError('Use 2026-01-31 or 2026-01-31T09:00:00Z.');
  };
}

/** `aws kms get-public-key` prints DER in base64. */
async function readPublicKey(path: string): Promise<KeyObject> {
  const bytes = await readInput(path);
  const text = await readText(path).catch(() => undefined);
  try {
    const der = text === undefined ? bytes : Buffer.from(text.replace(/-----[A-Z ]+-----/g, ''), 'base64');
    const key = createPublicKey({ key: der, format: 'der', type: 'spki' });
    if (key.asymmetricKeyType === 'ec') return key;
  } catch {
    // Refused below, like a key of another kind.
  }
  throw misuse(`${path} is not an EC public key in PEM, DER or base64.`);
}
