import { existsSync } from 'node:fs';
import { type FileReport, verifierFor } from '../../client/verify.ts';
import { isRefusal } from '../../lib/basics/errors.ts';
import { problem } from '../../lib/formats/verification/model/problems.ts';
import { unreadable } from '../../lib/formats/verification/verify.ts';
import { readCertificates, readInput } from '../input/files.ts';
import { type ConnectionOptions, connect } from '../service/connection.ts';
import { ownRoots } from '../service/own-roots.ts';
import { identityOfInput } from '../signing/outputs.ts';
import { exitCodes } from '../terminal/failure.ts';
import { printJson, warn } from '../terminal/output.ts';
import { printReport } from './report.ts';

export interface VerifyOptions extends ConnectionOptions {
  trust?: string[];
  crl?: string[];
  content?: string;
  at?: string;
  offline?: boolean;
  json?: boolean;
}

/** As `sign` names a detached signature, and then the one that a parallel signer has joined. */
const DETACHED_ENDING = /(\.signed)*\.(p7s|xades\.xml|jws)$/i;

export async function verifyFiles(files: string[], options: VerifyOptions): Promise<void> {
  const { content, at, offline, json } = options;
  if (content !== undefined) identityOfInput(content);
  const trust = [...(await readCertificates(options.trust)), ...(await rootsOfNamedService(options))];
  const crls = await Promise.all((options.crl ?? []).map(readInput));
  const verify = verifierFor({ trust, crls, at, offline });

  async function reportOn(path: string): Promise<FileReport> {
    const report = await verify({ path }, content === undefined ? undefined : { path: content });
    const lacksContent = report.signatures.some(({ problems }) =>
      problems.some(({ code }) => code === 'content-missing'),
    );
    const beside = lacksContent && content === undefined ? contentBeside(path) : undefined;
    return beside ? verify({ path }, { path: beside }) : report;
  }
  const entries = [];
  for (const file of files) {
    const report = await reportOn(file).catch((error: Error) => unreadable(problem('unreadable', error.message)));
    entries.push({ file, ...report });
    if (!json) printReport(file, report);
  }
  if (json) printJson(entries);
  if (entries.some(({ verdict }) => verdict !== 'valid')) process.exitCode = exitCodes.failed;
}

function contentBeside(path: string): string | undefined {
  const names = [path.replace(/\.(p7s|xades\.xml|jws)$/i, ''), path.replace(DETACHED_ENDING, '')];
  return names.find((name) => name !== path && existsSync(name));
}

/** Only a flag names it. Trust must not come from the environment or a default profile, where nobody sees it. */
async function rootsOfNamedService({ sandbox, profile, offline }: VerifyOptions): Promise<(string | Uint8Array)[]> {
  if (sandbox === undefined && profile === undefined) return [];
  const connection = await connect({ sandbox, profile });
  const stored = connection.sandbox ? [connection.sandbox.caCertificate] : [];
  if (offline) {
    if (!connection.sandbox) warn("Offline, the service's root certificate cannot be fetched. Pass it with --trust.");
    return stored;
  }
  return ownRoots(connection).catch((error) => {
    if (!isRefusal(error, 'unavailable')) throw error;
    warn(`The service's root certificate cannot be fetched. ${error.message}`);
    return stored;
  });
}
