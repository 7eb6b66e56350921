import { randomBytes } from 'node:crypto';
import { misuse } from '../terminal/failure.ts';
import { readText } from './files.ts';

/** No secret is ever an argument, where the shell's history and the process list would keep it. */
export interface SecretSource {
  name: string;
  flag: string;
  variable: string;
}

export const secrets = {
  client: { name: 'Client secret', flag: '--client-secret-file', variable: 'KMS_CSC_CLIENT_SECRET' },
  newClient: { name: 'Secret', flag: '--secret-file', variable: 'KMS_CSC_NEW_SECRET' },
  provider: { name: 'Secret from the provider', flag: '--secret-file', variable: 'KMS_CSC_PROVIDER_SECRET' },
  authority: { name: 'Secret shared with the CA', flag: '--secret-file', variable: 'KMS_CSC_AUTHORITY_SECRET' },
  challenge: { name: 'Challenge password', flag: '--challenge-password-file', variable: 'KMS_CSC_CHALLENGE_PASSWORD' },
  password: { name: 'Password', flag: '--password-file', variable: 'KMS_CSC_PASSWORD' },
  pin: { name: 'PIN', flag: '--pin-file', variable: 'KMS_CSC_PIN' },
  otp: { name: 'One-time code', flag: '--otp-file', variable: 'KMS_CSC_OTP' },
} satisfies Record<string, SecretSource>;

/** The arguments of commander's `option`. */
export function secretOption({ name, flag, variable }: SecretSource): [flags: string, description: string] {
  return [
    `${flag} <file>`,
    `${name.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}, from a file or - (or set ${variable})`,
  ];
}

/** In hex, so that it survives any shell, URL and double click. */
export function randomSecret(): string {
  return randomBytes(32).toString('hex');
}

export async function readSecretFile(path: string): Promise<string> {
  const [line, ...more] = (await readText(path)).split(/[\r\n]/).filter((each) => each.trim() !== '');
  if (line === undefined) throw misuse(`${path} is empty.`);
  if (more.length > 0) throw misuse(`${path} has more than one line. It must hold the secret alone.`);
  // Either reading could be the wrong one, and a wrong PIN costs a try.
  if (/^\s|\s$|[\p{Cc}\u200b\ufeff]/u.test(line)) {
    throw misuse(
      `${path} has a space around its secret, or an invisible character in it. Remove that, or type the secret.`,
    );
  }
  return line;
}

/** From the file or the environment, if either has it. */
export async function givenSecret({ variable }: SecretSource, file: string | undefined): Promise<string | undefined> {
  return file === undefined ? process.env[variable] || undefined : readSecretFile(file);
}

export async function promptSecret({ name, flag, variable }: SecretSource, message = name): Promise<string> {
  if (!process.stdin.isTTY)
    throw misuse(`${name} needed, and there is no terminal to ask on. Pass ${flag} FILE, or set ${variable}.`);
  const { default: password } = await import('@inquirer/password');
  const validate = (answer: string) => answer !== '' || 'Type it, or press Ctrl-C.';
  return password({ message: `${message}:`, mask: true, validate }, { output: process.stderr });
}

export async function askSecret(source: SecretSource, file: string | undefined): Promise<string> {
  return (await givenSecret(source, file)) ?? promptSecret(source);
}

/** A typed one is asked for twice, because nothing can show it again. */
export async function askNewSecret(source: SecretSource, file: string | undefined): Promise<string> {
  const given = await givenSecret(source, file);
  if (given !== undefined) return given;
  const typed = await promptSecret(source, `${source.name} to set`);
  if (typed === (await promptSecret(source, 'Once more'))) return typed;
  throw misuse('The two entries differ. Nothing was changed.');
}
