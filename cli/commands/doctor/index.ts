import { statSync } from 'node:fs';
import type { Command } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import type { Finding } from '../../live/trial/finding.ts';
import type { LiveOptions } from '../../live/trial/trial.ts';
import { AdminApi } from '../../service/admin-api.ts';
import { type Connection, connect } from '../../service/connection.ts';
import { send } from '../../service/http.ts';
import { openSession } from '../../signing/session.ts';
import { exitCodes } from '../../terminal/failure.ts';
import { COMMAND, count, paint, printable, printableLines, shellWord } from '../../terminal/text.ts';
import { stateOf } from '../credential/view.ts';
import { command, withService } from '../declaring/command.ts';
import { addLiveOptions, examineLive, refuseLiveOptions } from './live.ts';
import { standingWarnings } from './standing-warnings.ts';

/** One step of TOTP. */
const CLOCK_TOLERANCE_SECONDS = 30;
const RENEWAL_DAYS = 30;

const finding = (check: string, result: Finding['result'], detail: string): Finding => ({ check, result, detail });

function failing(check: string) {
  return (error: Error) => [finding(check, 'fail', error.message)];
}

function checkSettings({ source, profileFile }: Connection): Finding {
  const isShared = profileFile && process.platform !== 'win32' && statSync(profileFile).mode & 0o077;
  if (!isShared) return finding('settings', 'ok', `from ${source}`);
  return finding('settings', 'warn', `Others can read its secrets. Run: chmod 600 ${shellWord(profileFile)}`);
}

async function checkService({ baseUrl }: Connection): Promise<Finding[]> {
  const response = await send(`${baseUrl}/csc/v1/info`);
  const { name, oauth2 } = Object(await response.json().catch(() => undefined));
  if (!oauth2) return [finding('service', 'fail', `${baseUrl} answers, but is not a CSC service.`)];
  const skew = Math.abs(Date.now() - Date.parse(response.headers.get('Date') ?? '')) / 1000;
  return [
    oauth2 === baseUrl
      ? finding('service', 'ok', `${printable(String(name))} at ${baseUrl}`)
      : finding(
          'service',
          'warn',
          `It calls itself ${printable(String(oauth2))}. Approving in a browser needs that URL.`,
        ),
    skew > CLOCK_TOLERANCE_SECONDS
      ? finding(
          'clock',
          'warn',
          `${Math.round(skew)} s off the service's. A PDF's signing time comes from this machine.`,
        )
      : finding('clock', 'ok', "agrees with the service's"),
  ];
}

function concernOf(credential: CredentialView): string | undefined {
  const state = stateOf(credential);
  // That comes with a warning of its own.
  if (state === 'user deleted') return undefined;
  if (state !== 'ready') return ['disabled', 'revoked', 'idle'].includes(state) ? undefined : state;
  // Maintenance sees to it, and a renewal that fails draws a warning of its own.
  if (credential.authority) return undefined;
  const days = Math.ceil((Date.parse(credential.certificate?.validTo ?? '') - Date.now()) / 86_400_000);
  return days <= RENEWAL_DAYS ? `expires within ${count(days, 'day')}` : undefined;
}

async function checkAdmin(connection: Connection): Promise<Finding[]> {
  if (!connection.admin) return [finding('admin', 'warn', 'There is no admin client, so no credential was checked.')];
  const api = await AdminApi.open(connection);
  const [all, warnings] = await Promise.all([api.list<CredentialView>('credentials'), standingWarnings(api)]);
  const concerns = all.flatMap((credential) => {
    const concern = concernOf(credential);
    return concern
      ? finding('credentials', 'warn', `${credential.credentialID} (${credential.userID}): ${concern}`)
      : [];
  });
  const ready = all.filter((credential) => ['ready', 'idle'].includes(stateOf(credential)));
  return [
    finding('admin', 'ok', `the client ${connection.admin.clientId} works`),
    finding('credentials', 'ok', `${ready.length} of ${all.length} can sign`),
    ...concerns,
    ...warnings.map(({ collection, sentence }) => finding(collection.replace('identity-', ''), 'warn', sentence)),
  ];
}

async function checkSigner(connection: Connection): Promise<Finding[]> {
  const { credentialID, clientSecret } = connection.signer ?? {};
  if (!credentialID || !clientSecret) {
    return [finding('sign', 'warn', `No credential is chosen. See: ${COMMAND} credential use --help`)];
  }
  const { credential } = await openSession(connection, { browser: false });
  return [finding('sign', 'ok', `as ${printable(credential.subjectDN)}`)];
}

async function examine(connection: Connection): Promise<Finding[]> {
  const basics = [checkSettings(connection), ...(await checkService(connection).catch(failing('service')))];
  if (basics.some(({ result }) => result === 'fail')) return basics;
  const admin = await checkAdmin(connection).catch(failing('admin'));
  return [...basics, ...admin, ...(await checkSigner(connection).catch(failing('sign')))];
}

function printFinding({ check, result, detail, requestId, likelyCause }: Finding): void {
  const colors = { ok: 'green', skip: 'dim', warn: 'yellow', fail: 'red' } as const;
  const mark = paint(colors[result], result.padEnd(6), process.stdout);
  const lines = [detail, requestId && `Request id: ${requestId}`, likelyCause && `Likely cause: ${likelyCause}`];
  const text = printableLines(lines.filter(Boolean).join('\n'));
  process.stdout.write(`${mark}${check.padEnd(13)}${text.replaceAll('\n', `\n${' '.repeat(19)}`)}\n`);
}

export function doctorCommand(): Command {
  const target = command('doctor', 'Check the settings, the service and the certificates');
  addLiveOptions(target);
  return withService<LiveOptions & { live?: boolean }>(target, async ({ options, show }) => {
    if (!options.live) refuseLiveOptions(target);
    const { findings, interrupted } = options.live
      ? await examineLive(await connect(options), options)
      : { findings: await connect(options).then(examine, failing('settings')), interrupted: false };
    show(findings, () => findings.forEach(printFinding));
    if (interrupted) process.exitCode = exitCodes.interrupted;
    else if (findings.some(({ result }) => result === 'fail')) process.exitCode = exitCodes.failed;
  });
}
