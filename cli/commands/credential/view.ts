import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { note, print } from '../../terminal/output.ts';
import { type Collection, printMember } from '../declaring/collection.ts';

export const credentialStates = [
  'ready',
  'idle',
  'waits for owner',
  'locked',
  'stopped by owner',
  'disabled',
  'user disabled',
  'user deleted',
  'revoked',
  'certificate pending',
  'no certificate',
  'expired',
  'not yet valid',
] as const;

export function stateOf(credential: CredentialView): (typeof credentialStates)[number] {
  const { status, locked, certificate, pending, revocation } = credential;
  if (revocation) return 'revoked';
  if (credential.userStatus === 'deleted') return 'user deleted';
  if (status === 'disabled') return 'disabled';
  if (credential.userStatus === 'disabled') return 'user disabled';
  if (credential.stoppedByOwner) return 'stopped by owner';
  if (credential.waitsForOwner) return 'waits for owner';
  if (locked) return 'locked';
  if (credential.keyOnDemand && !certificate && !pending) return 'idle';
  if (!certificate) return pending ? 'certificate pending' : 'no certificate';
  if (certificate.status === 'valid') return 'ready';
  return certificate.status === 'not_yet_valid' ? 'not yet valid' : certificate.status;
}

function approvalOf({ authMode, passkey, ownerSets, ...set }: CredentialView): string {
  const hasPin = set.hasPin || ownerSets?.includes('pin');
  const totp = set.totp || ownerSets?.includes('totp');
  const code = set.otp ? `${set.otp} code` : totp && 'TOTP';
  const factors = [authMode === 'oauth2code' && 'browser', hasPin && 'PIN', code, passkey && 'passkey'];
  return factors.filter(Boolean).join('+') || 'unattended';
}

export const credentials: Collection<CredentialView> = {
  noun: 'credential',
  path: 'credentials',
  columns: {
    CREDENTIAL: (credential) => credential.credentialID,
    USER: (credential) => credential.userID,
    STATE: stateOf,
    APPROVAL: approvalOf,
    KEY: (credential) => credential.keySpec,
    EXPIRES: ({ keyOnDemand, certificate }) => (keyOnDemand ? undefined : certificate?.validTo.slice(0, 10)),
    NAME: (credential) => credential.userName,
  },
  details(credential) {
    const { credentialID, userID, description, SCAL, multisign, signatureQualifier, certificate } = credential;
    return {
      credentialID,
      userID,
      description,
      state: stateOf(credential),
      approval: `${approvalOf(credential)} (${credential.authMode}, SCAL ${SCAL})`,
      ownerSets: credential.ownerSets,
      requireDocuments: credential.requireDocuments || undefined,
      multisign,
      signatureQualifier,
      key: `${credential.keySpec}, ${credential.keyOnDemand ? 'on demand' : credential.keyOrigin}`,
      keyArn: credential.keyArn,
      certificateProfile: credential.certificateProfile,
      replaces: credential.replaces,
      revoked: credential.revocation && `${credential.revocation.time} (${credential.revocation.reason})`,
      subject: certificate?.subjectDN ?? credential.subjectDN,
      issuer: certificate?.issuerDN,
      serialNumber: certificate?.serialNumber,
      valid: certificate && `${certificate.validFrom} to ${certificate.validTo}`,
    };
  },
  consequence: ({ keyOrigin, keyArn }) =>
    !keyArn
      ? 'It has no key now.'
      : keyOrigin === 'created'
        ? 'Its key is scheduled for deletion in KMS.'
        : 'Its adopted key stays in KMS.',
};

export async function printCredential(credential: CredentialView): Promise<void> {
  printMember(credentials, credential);
  const { otpauthUri } = credential;
  if (!otpauthUri) return;
  note('\nScan this with an authenticator app now. It cannot be shown again.');
  if (process.stderr.isTTY) {
    const { renderUnicodeCompact } = await import('uqr');
    // White on black whatever the terminal's colours, since many scanners cannot read an inverted code.
    const lines = renderUnicodeCompact(otpauthUri, { border: 2 }).split('\n');
    process.stderr.write(lines.map((line) => `\x1b[97;40m${line}\x1b[0m\n`).join(''));
  }
  print(otpauthUri);
}
