import type { Settings } from '../../aws/runtime/settings.ts';
import type { Snapshot } from '../../aws/store/read.ts';
import { isRefusal, Refusal } from '../../basics/errors.ts';
import type { Approval, NewApproval } from '../../records/items/approval.ts';
import { type Credential, whyCannotSign } from '../../records/items/credential.ts';
import { hasValidCertificate } from '../../records/items/credential-key.ts';
import type { User } from '../../records/items/user.ts';
import { type Caller, callerFrom } from '../../records/tokens/caller.ts';
import type { SadClaims } from '../../records/tokens/claims.ts';
import { isOwnedBy } from '../who-may-sign/ownership.ts';

/** The approval behind a SAD, if it is alive and was given to this caller for this credential. */
export function approvalFrom(
  settings: Settings,
  snapshot: Snapshot,
  claims: SadClaims | undefined,
  caller: Caller,
  credential: Credential,
): { claims: SadClaims; approval: Approval; owner: User } {
  if (!claims) throw invalidSad('was not issued by this service');
  if (claims.client !== caller.client.clientId) throw invalidSad('was issued to another client');
  const { approval, user: owner } = holderOf(settings, snapshot, claims);
  if (approval?.credentialID !== credential.credentialID || !owner || !isOwnedBy(credential, owner)) {
    throw invalidSad('was issued for another credential');
  }
  if (caller.approval && caller.approval.approvalId !== approval.approvalId) {
    throw invalidSad('is not the one that was sent as the Bearer token');
  }
  if (!isUnchanged(credential, approval)) {
    throw invalidSad("was issued before the credential's protection changed, or the name that it signs under");
  }
  if (!hasKeyOf(credential, approval)) throw invalidSad('was issued for a key whose certificate has since expired');
  return { claims, approval, owner };
}

/** Whether the credential would sign under this approval now. If not, its SAD is not issued and not called active. */
export function honours(credential: Credential | undefined, approval: NewApproval): boolean {
  return (
    credential !== undefined &&
    !whyCannotSign(credential) &&
    isUnchanged(credential, approval) &&
    hasKeyOf(credential, approval)
  );
}

function hasKeyOf(credential: Credential, { keyArn }: NewApproval): boolean {
  return !credential.onDemand || (keyArn === credential.keyArn && hasValidCertificate(credential));
}

function isUnchanged(credential: Credential, { policyEpoch, signatureQualifier }: NewApproval): boolean {
  const keepsQualifier = signatureQualifier === undefined || signatureQualifier === credential.signatureQualifier;
  return policyEpoch === credential.policyEpoch && keepsQualifier;
}

function holderOf(settings: Settings, snapshot: Snapshot, claims: SadClaims): Caller {
  try {
    return callerFrom(settings, snapshot, claims);
  } catch (error) {
    if (isRefusal(error, 'token_expired')) throw new Refusal('sad_expired', 'SAD expired');
    throw isRefusal(error) ? invalidSad('was revoked or replaced') : error;
  }
}

export function invalidSad(cause: string): Refusal {
  return new Refusal('sad_invalid', `The SAD ${cause}`, { field: 'SAD' });
}
