import type { SigningKey } from '../../aws/keys/sign.ts';
import type { Sealed } from '../../aws/secrets/sealing.ts';
import { keysOf } from '../../aws/store/items.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { CertificateChain } from '../../formats/certificates/reading/types.ts';
import type { Status } from './client.ts';
import type { Issuance, Revocation } from './issuance.ts';

export const ownerFactors = ['pin', 'totp'] as const;
export type OwnerFactor = (typeof ownerFactors)[number];

export const codeChannels = ['email', 'sms'] as const;

/** Credentials that have no key are listed apart, so that maintenance can go through the others without reading them. */
export const credentialCollections = ['credential', 'idle'] as const;

export type Names = Pick<CertificateChain, 'subjectDN' | 'commonName'> & { issuerDN?: string };

/** What is kept for a credential that has a key only while it is in use. */
export interface OnDemand {
  /** Those of its last certificate. Until it has had one, `issuerDN` is absent. */
  names: Names;
  /** When it got its present key. */
  keySince?: string;
  /** Epoch seconds. Past this, the present key never signs again. */
  keyUntil?: number;
  /** The ARNs of former keys whose deletion is not yet scheduled. */
  released: string[];
}

export interface Credential extends Omit<SigningKey, 'keyArn'> {
  collection: (typeof credentialCollections)[number];
  credentialID: string;
  userID: string;
  /** The owner's `epoch`. */
  owner: string;
  /** Orders the owner's list, oldest first. */
  position: string;
  status: Status;
  /** Renewed when what protects the key changes, or the name that it signs under. That ends its SADs. */
  policyEpoch: string;
  authMode: 'explicit' | 'oauth2code';
  SCAL: '1' | '2';
  multisign: number;
  pin?: { sealed: Sealed; isNumeric: boolean };
  totpSeed?: Sealed;
  /** How the owner is sent an online code. A credential has this or a TOTP seed, never both. */
  otp?: (typeof codeChannels)[number];
  passkey: boolean;
  /** It signs only files that the approval page offered to its owner. */
  requireDocuments?: boolean;
  /** The factors that only the owner may set. */
  ownerSets?: OwnerFactor[];
  /** Its fingerprint. It is there from the moment that the owner has set those factors, and is never removed. */
  recoveryCode?: string;
  /** Set by an owner who has sole control, and lifted only with the recovery code. */
  stopped?: true;
  keyOrigin: 'created' | 'adopted';
  /** This, `publicKey` and `chain` are absent while a credential with `onDemand` is idle. */
  keyArn?: string;
  /** SPKI, DER */
  publicKey?: Uint8Array;
  onDemand?: OnDemand;
  chain?: CertificateChain;
  /** The id of the profile that it was made from. `issuance` is there exactly when this is. */
  certificateProfile?: string;
  issuance?: Issuance;
  /** The id of a credential that is disabled once this one can sign. It is removed then. */
  replaces?: string;
  /** Never removed: a revoked credential does not sign again. */
  revoked?: Revocation;
  /** Present while somebody has to act before the certificate expires, which puts it into the expiry index. */
  certificateExpiry?: number;
  description?: string;
  signatureQualifier?: string;
  /** The OAuth scope under which the credential signs outside CSC. */
  rawScope: string;
}

export const credentialKey = keysOf<Credential>('directory', 'credential', (credential) => {
  const { requireDocuments, onDemand, revoked, ownerSets, otp } = credential;
  if (requireDocuments || onDemand) return 3;
  return revoked || ownerSets || otp ? 2 : 1;
});

export function isUnderSoleControl({ recoveryCode }: Credential): boolean {
  return recoveryCode !== undefined;
}

export function waitsForOwner(credential: Credential): boolean {
  return credential.ownerSets !== undefined && !isUnderSoleControl(credential);
}

/** Whom it signs for, also while it is idle. */
export function namesOf({ chain, onDemand }: Pick<Credential, 'chain' | 'onDemand'>): Names | undefined {
  return chain ?? onDemand?.names;
}

/** An approval given under one name must not sign under another. A renewal keeps the name, and ends nothing. */
export function withChain<Target extends Credential>(credential: Target, chain: CertificateChain): Target {
  const isSameSubject = namesOf(credential)?.subjectDN === chain.subjectDN;
  return { ...credential, chain, policyEpoch: isSameSubject ? credential.policyEpoch : randomId(9) };
}

export function certificateState({ notBefore, notAfter }: CertificateChain): 'valid' | 'expired' | 'not_yet_valid' {
  const now = epochSeconds();
  if (now > notAfter) return 'expired';
  return now < notBefore ? 'not_yet_valid' : 'valid';
}

const revokedRefusal = () => new Refusal('certificate_revoked', "The credential's certificate is revoked");

export function checkNotRevoked({ revoked }: Credential): void {
  if (revoked) throw revokedRefusal();
}

/** One with a key on demand gets its certificate when it needs one, so it is not judged by that. */
export function whyCannotSign(credential: Credential): Refusal | undefined {
  const { status, chain, revoked, stopped } = credential;
  if (revoked) return revokedRefusal();
  if (status !== 'enabled') {
    return new Refusal('credential_disabled', 'The credential identified by credentialID is disabled');
  }
  if (stopped) return new Refusal('credential_disabled', 'The credential is disabled: its owner stopped it');
  if (waitsForOwner(credential)) {
    return new Refusal(
      'credential_disabled',
      'The credential is disabled until its owner sets it up from an invitation',
    );
  }
  if (credential.onDemand) return undefined;
  if (!chain) return new Refusal('certificate_missing', 'The credential has no certificate yet: it is missing');
  const state = certificateState(chain);
  if (state === 'valid') return undefined;
  const problem = state === 'expired' ? 'expired' : 'not yet valid';
  return new Refusal(`certificate_${state}`, `Signing certificate '${chain.subjectDN}' is ${problem}.`);
}

export function isReadyToReplace(credential: Credential): boolean {
  return credential.replaces !== undefined && !whyCannotSign(credential);
}

export function checkCanSign(credential: Credential): void {
  const refusal = whyCannotSign(credential);
  if (refusal) throw refusal;
}
