import { type Command, Option } from 'commander';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { keySpecNames } from '../../../lib/basics/algorithms/algorithms.ts';
import { isRefusal, Refusal } from '../../../lib/basics/errors.ts';
import { askNewSecret, secrets } from '../../input/secrets.ts';
import { type AdminApi, pathOf } from '../../service/admin-api.ts';
import type { ConnectionOptions } from '../../service/connection.ts';
import { misuse } from '../../terminal/failure.ts';
import { note } from '../../terminal/output.ts';
import { COMMAND, shellWord } from '../../terminal/text.ts';
import { command, examples, withAdmin } from '../declaring/command.ts';
import { readProfile, withProfileDefaults } from './from-profile.ts';
import { type PolicyOptions, policyOf, withPolicyOptions } from './policy.ts';
import { checkUsable, useCredential } from './use.ts';
import { credentials, printCredential } from './view.ts';

const USUAL_KEY_SPEC = 'RSA_3072';

interface CreateOptions extends PolicyOptions, ConnectionOptions {
  user: string;
  name?: string;
  certificateProfile?: string;
  keySpec?: string;
  keyArn?: string;
  selfSigned?: string;
  use?: boolean;
}

export function createCommand(): Command {
  const target = command('create', 'Make a key in KMS, or adopt one, and ask for its PIN')
    .requiredOption('--user <id>', 'its owner, who is created if missing')
    .option('--name <text>', 'the name of an owner who is created')
    .addOption(
      new Option('--certificate-profile <id>', 'get its certificate, and its defaults, from this profile').conflicts(
        'selfSigned',
      ),
    )
    .addOption(new Option('--key-spec <spec>', `the new key, ${USUAL_KEY_SPEC} unless given`).choices(keySpecNames))
    .option('--key-arn <arn>', 'adopt this KMS key instead')
    .option('--self-signed <subject>', 'also give it a self-signed certificate, for trials')
    .option('--use', 'let "kms-csc sign" use it, as "credential use" does');
  withPolicyOptions(target, { authMode: 'explicit', multisign: 100, scal: '2' }).addHelpText(
    'after',
    examples(
      'credential create --user signer@example.com --name "Test Signer" --certificate-profile staff',
      'credential create --user signer@example.com --self-signed "CN=Test Signer" --use',
      'credential create --user signer@example.com --auth-mode oauth2code --totp',
      'credential create --user signer@example.com --auth-mode oauth2code --owner-sets pin,totp',
      'credential create --user seal@example.com --no-pin --multisign 1000',
    ),
  );
  return withAdmin<CreateOptions>(target, async ({ api, options: given, show }) => {
    const profile = await readProfile(api, given.certificateProfile);
    const options = profile ? withProfileDefaults(target, given, profile) : given;
    const { user: userID, certificateProfile, keyArn, selfSigned } = options;
    const { keySpec = keyArn || profile ? undefined : USUAL_KEY_SPEC } = options;
    // What can be found wrong beforehand is, because a KMS key costs money from the moment that it is made.
    if (options.use) checkUsable(api, userID);
    if (selfSigned !== undefined) await checkSubject(selfSigned);
    const needsPin = options.pinFile || (options.pin && !options.ownerSets);
    const pin = needsPin ? await askNewSecret(secrets.pin, options.pinFile) : undefined;

    await ensureUser(api, options, profile?.subject);
    const json = { userID, certificateProfile, keySpec, keyArn, pin, ...policyOf(options) };
    let credential = await api.call<CredentialView>('POST', credentials.path, { json });
    const { credentialID, otpauthUri } = credential;
    try {
      if (selfSigned) credential = await selfSign(api, credentialID, selfSigned);
      if (options.use) await useCredential(api, credential);
    } catch (cause) {
      const problem = `The credential was made, but the next step failed: ${(cause as Error).message}`;
      throw new Refusal('internal', `${problem}\nFinish with "credential self-signed" and "credential use".`, {
        cause,
      });
    } finally {
      // This is the only copy of the TOTP seed.
      await show({ ...credential, otpauthUri }, printCredential);
    }
    if (!options.json) note(`\nNext: ${nextStep(credential, options)}`);
  });
}

export function selfSign(api: AdminApi, id: string, subject: string, days?: number): Promise<CredentialView> {
  return api.call('POST', pathOf(credentials.path, id, 'self-signed'), { json: { subject, days } });
}

async function checkSubject(subject: string): Promise<void> {
  const { parseName } = await import('../../../lib/formats/certificates/names/parse-name.ts');
  try {
    parseName(subject);
  } catch (error) {
    throw misuse(`${(error as Error).message}\nA subject looks like "CN=Test Signer,O=Example,C=NL".`);
  }
}

async function ensureUser(
  api: AdminApi,
  { user: userID, authMode, name, ownerSets }: CreateOptions,
  subject = '',
): Promise<void> {
  try {
    await api.call('GET', pathOf('users', userID));
  } catch (error) {
    if (!isRefusal(error, 'not_found')) throw error;
    if (subject.includes('{name}') && !name) throw misuse(`The user ${userID} is new, and the profile needs a --name.`);
    if (subject.includes('{email}')) throw misuse(`The profile needs an e-mail address. Run "user create" first.`);
    await api.call('POST', 'users', { json: { userID, name } });
    note(`Created the user ${userID}.`);
    if (authMode !== 'oauth2code' || ownerSets) return;
    note(`They cannot sign in yet. One way: ${COMMAND} user update ${shellWord(userID)} --set-password`);
  }
}

function nextStep({ credentialID, certificate, pending, keyOnDemand }: CredentialView, options: CreateOptions): string {
  const named = (['sandbox', 'profile', 'url', 'clientId'] as const).flatMap((name) => {
    const value = options[name];
    return value ? ` --${name.replace('Id', '-id')} ${shellWord(value)}` : [];
  });
  const place = named.join('');
  if (pending) return `wait for maintenance, or ask the CA again: ${COMMAND} credential renew ${credentialID}${place}`;
  if (!certificate && !keyOnDemand) return `${COMMAND} credential csr ${credentialID} --subject "CN=..."${place}`;
  if (options.ownerSets) return `${COMMAND} user invite ${shellWord(options.user)}${place}`;
  if (options.use) return `${COMMAND} sign FILE.pdf${place}`;
  const isSandbox = options.sandbox ?? process.env.KMS_CSC_SANDBOX;
  return `${COMMAND} ${isSandbox ? 'sign FILE.pdf --credential' : 'credential use'} ${credentialID}${place}`;
}
