import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { SandboxOptions } from '../../infra/local/sandbox.ts';
import { SANDBOX_FILE, type SandboxFile } from '../../infra/local/sandbox-file.ts';
import type { LogEntry } from '../../lib/aws/runtime/service.ts';
import { defaultPreferences, type Preferences } from '../../lib/aws/runtime/settings.ts';
import { SUPPORT_URL } from '../../lib/basics/addresses.ts';
import { readInput, readText } from '../input/files.ts';
import { httpUrl, wholeNumber } from '../input/options.ts';
import { startBackendsInThread } from '../sandbox/emulator-thread.ts';
import { type TimestampOptions, timestampAuthorityOf, withTimestampOptions } from '../sandbox/timestamp-options.ts';
import { misuse } from '../terminal/failure.ts';
import { note, print } from '../terminal/output.ts';
import { COMMAND, shellWord } from '../terminal/text.ts';

/** Two folders up from this file in a clone, and from the bundle in the package. */
const SAMPLE_PDF = fileURLToPath(new URL('../../docs/sample.pdf', import.meta.url));

interface ServeOptions extends TimestampOptions, Pick<Preferences, 'v2Dialect' | 'passwordSignIn'> {
  port: number;
  data: string;
  kmsEndpoint?: string;
  dynamodbEndpoint?: string;
  privateCaEndpoint?: string;
  tlsCert?: string;
  tlsKey?: string;
  name?: string;
  color?: string;
  logo?: string;
  supportUrl?: string;
  quiet?: boolean;
  json?: boolean;
}

export function serveCommand(): Command {
  const serving = new Command('serve')
    .summary('Run a sandbox on this machine')
    .description('Run the whole service on this machine, for development. It needs no AWS account.')
    .option('--port <number>', 'port on 127.0.0.1; 0 picks a free one', wholeNumber(0, 65_535), 8080)
    .option('--data <dir>', 'keeps keys and tables across restarts', '.sandbox')
    .option('--kms-endpoint <url>', "use this KMS, such as LocalStack's or another sandbox's", httpUrl)
    .option('--dynamodb-endpoint <url>', 'use this DynamoDB', httpUrl)
    .option('--private-ca-endpoint <url>', 'use this emulator of AWS Private CA', httpUrl)
    .option('--tls-cert <file>', 'serve HTTPS with this PEM certificate')
    .option('--tls-key <file>', 'the PEM key of that certificate')
    .addOption(new Option('--v2-dialect <name>', 'what /csc/v2 speaks').choices(['csc', 'trident']).default('csc'))
    .option('--no-password-sign-in', 'leave only identity providers and passkeys')
    .option('--name <text>', 'the name on the pages and in info')
    .option('--color <#rrggbb>', 'the accent colour of the pages', hexColor)
    .option('--logo <file>', 'a PNG or JPEG')
    .option('--support-url <url>', 'where pages and mail send a person who is stuck', supportLink)
    .option('--quiet', 'log only faults')
    .option('--json', 'log JSON lines, as the deployed service does');
  return withTimestampOptions(serving).action(serve);
}

async function serve(options: ServeOptions): Promise<void> {
  const { port, data: directory, kmsEndpoint, dynamodbEndpoint } = options;
  const [tls, preferences] = [await tlsOf(options), await preferencesOf(options)];
  // The handlers stay, because a terminal and npm both pass on the same Ctrl-C.
  const stopping = new Promise((stop) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, stop);
  });
  const { startSandbox } = await import('../../infra/local/sandbox.ts');
  const log = (entry: LogEntry) => {
    if (entry.level !== 'info' || !options.quiet) print(options.json ? JSON.stringify(entry) : logLine(entry));
  };
  const sandbox = await startSandbox({
    directory,
    port,
    kmsEndpoint,
    dynamodbEndpoint,
    privateCaEndpoint: options.privateCaEndpoint,
    tls,
    preferences,
    log,
    startBackends: startBackendsInThread,
  });
  print(options.json ? JSON.stringify({ message: 'Ready', baseUrl: sandbox.baseUrl }) : welcome(sandbox, options));
  await stopping;
  await sandbox.stop();
  note(`\nStopped. The data stays in ${directory}.`);
}

function supportLink(text: string): string {
  if (SUPPORT_URL.test(text)) return text;
  throw new InvalidArgumentError('Use an https, mailto or tel URL.');
}

function hexColor(text: string): string {
  if (/^#?[\da-f]{6}$/i.test(text)) return `#${text.slice(-6)}`;
  throw new InvalidArgumentError('Use six hex digits, such as "#1f4fd8".');
}

async function tlsOf({ tlsCert, tlsKey }: ServeOptions): Promise<SandboxOptions['tls']> {
  if (tlsCert && tlsKey) return { cert: await readText(tlsCert), key: await readText(tlsKey) };
  if (tlsCert || tlsKey) throw misuse('HTTPS needs both --tls-cert and --tls-key.');
  return undefined;
}

async function preferencesOf({ v2Dialect, passwordSignIn, name, color, logo, supportUrl, ...options }: ServeOptions) {
  const { logoType } = await import('../../functions/pages/parts/logo.ts');
  if (logo && !logoType(await readInput(logo))) throw misuse(`${logo} is neither a PNG nor a JPEG.`);
  const { info, branding } = defaultPreferences;
  return {
    v2Dialect,
    passwordSignIn,
    supportUrl,
    timestampAuthority: await timestampAuthorityOf(options),
    info: { ...info, name: name ?? info.name },
    branding: { color: color ?? branding.color, logoFile: logo && resolve(logo) },
  };
}

function logLine({ level, message, status, milliseconds, reason, cause, fault, stack }: LogEntry): string {
  const time = new Date().toTimeString().slice(0, 8);
  const took = milliseconds === undefined ? undefined : `${milliseconds} ms`;
  const line = [time, status ?? level, message, took, reason, cause, fault].filter(Boolean).join('  ');
  return Array.isArray(stack) ? [line, ...stack].join('\n    ') : line;
}

function welcome({ baseUrl }: SandboxFile, { data, kmsEndpoint, tlsCert }: ServeOptions): string {
  const keys = kmsEndpoint ? `by the KMS at ${kmsEndpoint}` : `in plain files in ${join(data, 'kms')}`;
  const curl = tlsCert ? `curl --cacert ${shellWord(tlsCert)}` : 'curl';
  const trust = tlsCert ? `NODE_EXTRA_CA_CERTS=${shellWord(tlsCert)} ` : '';
  const sample = relative('', SAMPLE_PDF);
  return `The kms-csc sandbox is ready at ${baseUrl}

It is for development only: keys are kept ${keys}.
Its clients, user and PINs are in ${join(data, SANDBOX_FILE)}.

Try, in another terminal:
  ${curl} -X POST ${baseUrl}/csc/v2/info
  ${trust}${COMMAND} sign ${shellWord(sample.startsWith('..') ? SAMPLE_PDF : sample)} --out sample.signed.pdf --sandbox ${shellWord(data)}

Ctrl-C stops it.`;
}
