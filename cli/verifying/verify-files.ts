import { existsSync, statSync } from 'node:fs';
import { verifierFor } from '../../client/verify.ts';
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

export async function verifyFiles(files: string[], options: VerifyOptions): Promise<void> {
  const { content, at, offline, json } = options;
  if (content !== undefined) identityOfInput(content);
  const trust = [...(await readCertificates(options.trust)), ...(await rootsOfNamedService(options))];
  const crls = await Promise.all((options.crl ?? []).map(readInput));
  const verify = verifierFor({ trust, crls, at, offline });

  const entries = [];
  for (const file of files) {
    const path = content ?? contentBeside(file);
    const verifying = verify({ path: file }, path === undefined ? undefined : { path });
    const report = await verifying.catch((error: Error) => unreadable(problem('unreadable', error.message)));
    const entry = { file, content: path, ...report };
    entries.push(entry);
    if (!json) printReport(entry);
  }
  if (json) printJson(entries);
  if (entries.some(({ verdict }) => verdict !== 'valid')) process.exitCode = exitCodes.failed;
}

/** As `sign` names a detached signature, also one that parallel signers have joined. */
function contentBeside(path: string): string | undefined {
  const [, stem] = /^(.+)\.(?:p7s|xades\.xml|jws)$/is.exec(path) ?? [];
  const names = stem === undefined ? [] : [stem, stem.replace(/(\.signed)+$/, '')];
  return names.find((name) => existsSync(name) && statSync(name).isFile());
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
