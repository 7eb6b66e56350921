import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { withContext } from '../../lib/aws/runtime/context.ts';
import { createService, type Service } from '../../lib/aws/runtime/service.ts';
import { defaultPreferences, type Preferences, type Settings, tableNames } from '../../lib/aws/runtime/settings.ts';
import { describeFault } from '../../lib/basics/errors.ts';
import { maintain } from '../../lib/directory/maintenance.ts';
import { type Archive, sealTrail } from '../../lib/records/audit/archive/seal.ts';
import { openArchive } from './archive.ts';
import { ensureCaKeys } from './built-in-ca.ts';
import { type Closer, type Endpoints, localClientConfig, localClients, startBackends } from './emulators/backends.ts';
import { type Tls, takePort } from './gateway/front-door.ts';
import { gateway } from './gateway/gateway.ts';
import { startOutbox } from './outbox.ts';
import { answeringOwnCrl } from './own-crl.ts';
import { lockDirectory } from './process/directory-lock.ts';
import { errorCode, SandboxError } from './process/listen.ts';
import { ensureServiceKey, ensureTable, SANDBOX_ID, sandboxTables } from './provision.ts';
import { readJsonFile, SANDBOX_FILE, type SandboxFile, type Seed, writeJsonFile } from './sandbox-file.ts';
import { seed } from './seed.ts';

const MAINTENANCE_MILLISECONDS = 5 * 60_000;

export interface SandboxOptions extends Partial<Endpoints> {
  /** Holds the keys, the tables and `sandbox.json` across restarts. */
  directory: string;
  /** 0 lets the system pick one. */
  port: number;
  tls?: Tls;
  /** Serves under `/<stage>`, as API Gateway does without a custom domain. */
  stage?: string;
  /** An emulator of AWS Private CA. Without one, no such authority can be added. */
  privateCaEndpoint?: string;
  preferences?: Partial<Preferences>;
  log?: Service['log'];
  /** Starts the embedded emulators somewhere else than in this thread. */
  startBackends?: typeof startBackends;
}

export interface Sandbox extends SandboxFile {
  service: Service;
  archive: Archive;
  stop(): Promise<void>;
}

/** What a directory remembers from its last start. */
interface State {
  seed: Seed;
  /** A seed is good only on the back ends that have this key. */
  serviceKeyArn: string;
  embedded: Partial<Endpoints>;
}

/** The whole deployment on one machine: the deployed handlers behind a local gateway, on emulated KMS and DynamoDB. */
export async function startSandbox(options: SandboxOptions): Promise<Sandbox> {
  const closers: Closer[] = [];
  const stop = async () => {
    for (const close of closers.splice(0)) await close();
  };
  try {
    return { ...(await start(options, closers)), stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

/** `closers` run from first to last. */
async function start(options: SandboxOptions, closers: Closer[]) {
  const { directory, stage, tls } = options;
  const door = await takePort(options.port, tls);
  closers.push(door.close);
  const beforeTheRest = (closer: Closer) => closers.splice(1, 0, closer);

  makeDirectory(directory);
  beforeTheRest(await lockDirectory(directory, door.port));
  const stateFile = join(directory, 'state.json');
  const last = readJsonFile<State>(stateFile);
  rmSync(join(directory, SANDBOX_FILE), { force: true });
  const endpoints = await (options.startBackends ?? startBackends)(
    directory,
    options,
    last?.embedded ?? {},
    beforeTheRest,
  );

  // "localhost", because passkeys refuse an IP address.
  const baseUrl = `${tls ? 'https' : 'http'}://localhost:${door.port}${stage ? `/${stage}` : ''}`;
  const service = await provision(options, baseUrl, endpoints);
  if (tls) service.fetchValidationData = answeringOwnCrl(service);
  const outbox = await startOutbox(directory);
  beforeTheRest(outbox.close);
  service.messaging = localClientConfig(outbox.endpoint);
  beforeTheRest(() => [service.kms, service.dynamodb].map((client) => client.destroy()));

  const { serviceKeyArn } = service.settings;
  const isRestart = last?.serviceKeyArn === serviceKeyArn;
  const seeded = isRestart ? last.seed : await seed(service);
  const embedded = {
    kmsEndpoint: options.kmsEndpoint ? undefined : endpoints.kmsEndpoint,
    dynamodbEndpoint: options.dynamodbEndpoint ? undefined : endpoints.dynamodbEndpoint,
  };
  writeJsonFile(stateFile, { seed: seeded, serviceKeyArn, embedded } satisfies State);

  // Certificates may have fallen due while it was stopped, and a directory from before the built-in CA gains it.
  if (isRestart) await runMaintenance(service);
  const archive = await openArchive(service, directory);
  await runSealing(service, archive);
  const runJobs = () => Promise.all([runMaintenance(service), runSealing(service, archive)]);
  const schedule = setInterval(runJobs, MAINTENANCE_MILLISECONDS);
  beforeTheRest(() => clearInterval(schedule));
  door.open(gateway(service, stage));
  const file: SandboxFile = { baseUrl, ...endpoints, ...seeded };
  writeJsonFile(join(directory, SANDBOX_FILE), file);
  return { ...file, service, archive };
}

function makeDirectory(directory: string): void {
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw new SandboxError(`Cannot use ${directory} as the data directory (${errorCode(error)}).`);
  }
}

async function provision(options: SandboxOptions, baseUrl: string, endpoints: Endpoints): Promise<Service> {
  const settings: Settings = {
    ...defaultPreferences,
    adoptableKeys: ['*'],
    mail: { from: 'sandbox@example.com' },
    sms: true,
    passwordReset: true,
    privateCaArns: options.privateCaEndpoint ? ['*'] : [],
    ...options.preferences,
    baseUrl,
    deploymentId: SANDBOX_ID,
    tables: sandboxTables,
    serviceKeyArn: '',
    allowLoopbackProviders: true,
  };
  const privateCa = localClientConfig(options.privateCaEndpoint ?? endpoints.kmsEndpoint);
  const service = createService(settings, { ...localClients(endpoints), privateCa, log: options.log });
  const naming = (what: string, endpoint: string) => (error: unknown) => {
    throw new SandboxError(`Cannot set up ${what} at ${endpoint} (${errorCode(error) ?? describeFault(error).fault}).`);
  };
  await withContext(service, 'provision', async (context) => {
    await Promise.all(tableNames.map((table) => ensureTable(context, table))).catch(
      naming('DynamoDB', endpoints.dynamodbEndpoint),
    );
    await ensureServiceKey(context)
      .then((arn) => {
        settings.serviceKeyArn = arn;
        return service.secret.keys();
      })
      .catch(naming('the service key in KMS', endpoints.kmsEndpoint));
    settings.builtInCa = await ensureCaKeys(context).catch(naming("the CA's keys in KMS", endpoints.kmsEndpoint));
  });
  return service;
}

function runSealing(service: Service, archive: Archive): Promise<void> {
  return sealTrail(service, 'sealing', archive).catch((error) =>
    service.log({ level: 'error', message: 'Sealing failed', ...describeFault(error) }),
  );
}

function runMaintenance(service: Service): Promise<void> {
  return maintain(service, 'maintenance').catch((error) =>
    service.log({ level: 'error', message: 'Maintenance failed', ...describeFault(error) }),
  );
}
