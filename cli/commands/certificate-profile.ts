import { type Command, Option } from 'commander';
import type { ProfileView } from '../../functions/admin/profiles.ts';
import { keySpecNames } from '../../lib/basics/algorithms/algorithms.ts';
import { duration, unitSeconds, wholeNumber } from '../input/options.ts';
import { readSecretFile, secrets } from '../input/secrets.ts';
import { note } from '../terminal/output.ts';
import { COMMAND } from '../terminal/text.ts';
import { type PolicyOptions, policyOf, withPolicyOptions } from './credential/policy.ts';
import { type Collection, changeMember, collectionCommands, printMember } from './declaring/collection.ts';
import { command, examples, group, orRemoved, withAdmin } from './declaring/command.ts';

function durationText(seconds: number): string {
  const [unit, size] = Object.entries(unitSeconds).find(([, each]) => seconds % each === 0) ?? ['s', 1];
  return `${seconds / size}${unit}`;
}

export const profiles: Collection<ProfileView> = {
  noun: 'certificate-profile',
  path: 'certificate-profiles',
  columns: {
    PROFILE: (profile) => profile.id,
    AUTHORITY: (profile) => profile.authority,
    STATUS: (profile) => profile.status,
    VALIDITY: (profile) => durationText(profile.validity),
    RENEW: (profile) => (profile.keyOnDemand ? 'on demand' : profile.renew ? 'yes' : 'no'),
    SUBJECT: (profile) => profile.subject,
  },
  details: ({ credential: { status, ...defaults }, ...profile }) => ({
    ...profile,
    validity: durationText(profile.validity),
    ...defaults,
    credentialStatus: status,
  }),
  consequence: () => 'No more credentials can be made from it.',
};

interface ProfileOptions extends PolicyOptions {
  authority?: string;
  subject?: string;
  validity?: number;
  renew?: boolean;
  certificatePolicy?: string | false;
  selfService?: boolean;
  perUser?: number;
  keyOnDemand?: boolean;
  spareKeys?: number;
  keysPerDay?: number;
  keySpec?: string;
}

function withFields(target: Command, isNew: boolean): Command {
  const needed = (flags: string, description: string) => new Option(flags, description).makeOptionMandatory(isNew);
  target
    .addOption(needed('--authority <id>', 'built-in, or one that "authority create" added'))
    .addOption(needed('--subject <template>', 'such as "CN={name},O=Example"; {userID} and {email} work too'))
    .addOption(needed('--validity <time>', 'of each certificate, such as 365d or 12h').argParser(duration))
    .option('--renew', 'renew each certificate after two thirds of its time (the default)')
    .option('--no-renew', 'delete each credential once its certificate has expired')
    .option('--certificate-policy <oid>', 'the policy that the certificates name')
    .option('--key-on-demand', 'give each credential a key only while it is in use; choose a short --validity')
    .option('--spare-keys <count>', 'how many such keys are made ahead, 5 unless given', wholeNumber(0))
    .option('--keys-per-day <count>', 'the most that are handed out in a day, 2000 unless given', wholeNumber(1))
    .option('--self-service', 'let users make such credentials through an application')
    .option('--per-user <count>', 'how many each user may make that way', wholeNumber(1))
    .optionsGroup('Defaults for its credentials:')
    .addOption(new Option('--key-spec <spec>', 'the key, RSA_3072 unless given').choices(keySpecNames));
  withPolicyOptions(target, isNew ? { authMode: 'oauth2code', multisign: 100 } : {});
  // A PIN in the environment is meant for one credential, and must not become everybody's.
  const pinFile = target.options.find(({ long }) => long === secrets.pin.flag);
  if (pinFile) pinFile.description = 'a PIN that they all start with, from a file or -';
  return target.optionsGroup('Options:');
}

async function fieldsOf(options: ProfileOptions) {
  const { authority, subject, validity, renew, selfService, perUser, keySpec, pinFile } = options;
  const newPin = pinFile === undefined ? undefined : await readSecretFile(pinFile);
  const defaults = { keySpec, pin: options.pin ? newPin : null, ...policyOf(options) };
  const credential = Object.values(defaults).some((value) => value !== undefined) ? defaults : undefined;
  const certificatePolicy = orRemoved(options.certificatePolicy);
  const { keyOnDemand, spareKeys, keysPerDay } = options;
  const keys = { keyOnDemand, spareKeys, keysPerDay };
  return { authority, subject, validity, renew, certificatePolicy, selfService, perUser, credential, ...keys };
}

function create(): Command {
  const target = withFields(command('create <id>', 'Say which certificates a kind of signer gets'), true).addHelpText(
    'after',
    examples('certificate-profile create staff --authority built-in --subject "CN={name},O=Example" --validity 365d'),
  );
  return withAdmin<ProfileOptions>(target, async ({ api, id, options, show }) => {
    const json = { id, ...(await fieldsOf(options)) };
    show(await api.call<ProfileView>('POST', profiles.path, { json }), (profile) => {
      printMember(profiles, profile);
      note(`\nNext: ${COMMAND} credential create --user USER --certificate-profile ${id}`);
    });
  });
}

function update(): Command {
  const target = withFields(command('update <id>', 'Change what later certificates and credentials get'), false)
    .option('--no-certificate-policy', 'name no policy')
    .option('--no-key-on-demand', 'give later credentials a lasting key')
    .option('--no-self-service', 'let only admins make such credentials')
    .option('--no-totp', 'make no seed')
    .option('--no-otp', 'send no codes')
    .option('--no-require-documents', 'let them sign bare hashes')
    .option('--no-passkey', 'demand no passkey');
  return withAdmin<ProfileOptions>(target, async (invocation) => {
    const profile = await changeMember(profiles, invocation, await fieldsOf(invocation.options));
    invocation.show(profile, () => printMember(profiles, profile));
  });
}

export function certificateProfileCommand(): Command {
  const { list, show, change, remove } = collectionCommands(profiles);
  return group('certificate-profile', 'Manage the profiles, from which signers get their certificates', [
    create(),
    list,
    show,
    update(),
    change('disable', 'Make no more credentials from it, but go on renewing', { status: 'disabled' }, 'Disabled'),
    change('enable', 'Make credentials from it again', { status: 'enabled' }, 'Enabled'),
    remove,
  ]);
}
