import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Option } from 'commander';
import { checkTransport } from '../../client/api/http.ts';
import { SANDBOX_FILE, type SandboxFile } from '../../infra/local/sandbox-file.ts';
import { readJson } from '../input/files.ts';
import { httpUrl } from '../input/options.ts';
import { givenSecret, secretOption, secrets } from '../input/secrets.ts';
import { misuse } from '../terminal/failure.ts';
import { COMMAND, shellWord } from '../terminal/text.ts';
import { type Profile, profilePath, readProfile } from './profile.ts';

export interface ConnectionOptions {
  sandbox?: string;
  profile?: string;
  url?: string;
  clientId?: string;
  clientSecretFile?: string;
}

export interface Connection extends Profile {
  /** Where all this came from, in words. */
  source: string;
  profileFile?: string;
  sandbox?: SandboxFile;
}

export function connectionOptions(): Option[] {
  return [
    new Option('--sandbox <dir>', 'a running sandbox (or set KMS_CSC_SANDBOX)').conflicts(['profile', 'url']),
    new Option('--profile <name>', 'a saved profile (or set KMS_CSC_PROFILE)').conflicts('url'),
    new Option('--url <url>', 'a base URL (or set KMS_CSC_URL)').argParser(httpUrl),
    new Option('--client-id <id>', 'the client to act as (or set KMS_CSC_CLIENT_ID)'),
    new Option(...secretOption(secrets.client)),
  ].map((option) => option.helpGroup('Finding the service:'));
}

/** A flag beats the environment, which beats the default profile. A saved secret goes only to its own URL. */
export async function connect(options: ConnectionOptions): Promise<Connection> {
  const { env } = process;
  const byFlag = [options.sandbox, options.profile, options.url].some((value) => value !== undefined);
  const place = byFlag ? options : placeInEnvironment();
  const connection = await locate(place);
  checkTransport(connection.baseUrl);

  // The variables belong to the environment's service, not to a sandbox or profile that a flag names instead.
  const clientId = options.clientId ?? (byFlag && !options.url ? undefined : env.KMS_CSC_CLIENT_ID);
  if (!clientId) {
    if (options.clientSecretFile) throw misuse('--client-secret-file needs --client-id.');
    return connection;
  }
  const client = { clientId, clientSecret: await givenSecret(secrets.client, options.clientSecretFile) };
  return { ...connection, admin: client, signer: client };
}

function placeInEnvironment(): ConnectionOptions {
  const variables = ['KMS_CSC_SANDBOX', 'KMS_CSC_PROFILE', 'KMS_CSC_URL'];
  const set = variables.filter((name) => process.env[name]);
  if (set.length > 1) throw misuse(`${set.join(' and ')} each name a service. Unset all but one, or pass a flag.`);
  const [sandbox, profile, url] = variables.map((name) => process.env[name] || undefined);
  return { sandbox, profile, url };
}

async function locate({ sandbox, profile, url }: ConnectionOptions): Promise<Connection> {
  if (sandbox !== undefined) return sandboxIn(sandbox);
  if (url !== undefined) return { baseUrl: url.replace(/\/+$/, ''), source: 'the URL that was given' };
  const profileFile = profilePath(profile);
  const saved = await readProfile(profileFile);
  if (saved) return { ...saved, source: `the profile ${profileFile}`, profileFile };
  throw misuse(`No service is named, and there is no profile ${profileFile}.
  For a sandbox:     add --sandbox .sandbox
  For a deployment:  ${COMMAND} bootstrap --stack NAME, or add --url and --client-id`);
}

async function sandboxIn(directory: string): Promise<Connection> {
  const file = join(directory, SANDBOX_FILE);
  const sandbox: Partial<SandboxFile> = existsSync(file) ? Object(await readJson(file)) : {};
  const { baseUrl, admin, app, user } = sandbox;
  if (!baseUrl || !app) {
    throw misuse(`No sandbox is ready in ${directory}. Start one: ${COMMAND} serve --data ${shellWord(directory)}`);
  }
  const credentialID = sandbox.credentials?.find(({ authMode }) => authMode === 'explicit')?.credentialID;
  const signer = { ...app, userID: user?.userID, credentialID };
  return { baseUrl, admin, signer, source: `the sandbox in ${directory}`, sandbox: sandbox as SandboxFile };
}
