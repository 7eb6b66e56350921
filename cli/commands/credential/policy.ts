import { type Command, Option } from 'commander';
import { limits } from '../../../lib/basics/limits.ts';
import { codeChannels } from '../../../lib/records/items/credential.ts';
import { wholeNumber } from '../../input/options.ts';
import { secretOption, secrets } from '../../input/secrets.ts';
import { orRemoved } from '../declaring/command.ts';

export interface PolicyOptions {
  authMode?: 'explicit' | 'oauth2code';
  pin?: boolean;
  pinFile?: string;
  totp?: boolean;
  otp?: string | false;
  passkey?: boolean;
  requireDocuments?: boolean;
  ownerSets?: string[] | false;
  multisign?: number;
  scal?: string;
  description?: string | false;
  signatureQualifier?: string | false;
  rawScope?: string;
}

/** The options that `create` and `update` share. */
export function withPolicyOptions(target: Command, defaults: PolicyOptions = {}): Command {
  const authMode = new Option('--auth-mode <mode>', 'explicit approves in the application, oauth2code in a browser');
  return target
    .addOption(authMode.choices(['explicit', 'oauth2code']).default(defaults.authMode))
    .option(...secretOption(secrets.pin))
    .addOption(new Option('--no-pin', 'have no PIN').conflicts(['pinFile', 'newPin']))
    .option('--totp', 'make a seed for one-time codes, shown once as a QR code')
    .addOption(new Option('--otp <channel>', 'send the owner a code for each approval').choices(codeChannels))
    .option('--passkey', "approve with the user's passkey (oauth2code only)")
    .option('--require-documents', 'sign only files that the approval page offered (oauth2code only)')
    .option('--owner-sets <factors>', 'pin, totp or pin,totp: the owner sets them from an invitation', (list) =>
      list.split(/[\s,]+/),
    )
    .option(
      '--multisign <count>',
      'most signatures for one approval',
      wholeNumber(1, limits.hashes),
      defaults.multisign,
    )
    .addOption(
      new Option('--scal <level>', '2 binds each approval to its hashes').choices(['1', '2']).default(defaults.scal),
    )
    .option('--description <text>', 'what applications show')
    .option('--signature-qualifier <id>', 'such as eu_eidas_aes')
    .option('--raw-scope <scope>', "the scope for TRIDENT's raw signatures");
}

export function policyOf(options: PolicyOptions) {
  const { authMode, totp, passkey, requireDocuments, multisign, scal: SCAL, rawScope } = options;
  const [description, signatureQualifier] = [options.description, options.signatureQualifier].map(orRemoved);
  const ownerSets = orRemoved(options.ownerSets);
  const otp = orRemoved(options.otp);
  return {
    authMode,
    totp,
    otp,
    passkey,
    requireDocuments,
    ownerSets,
    multisign,
    SCAL,
    rawScope,
    description,
    signatureQualifier,
  };
}
