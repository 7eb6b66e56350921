import { isRefusal, Refusal } from '../basics/errors.ts';
import { isOwnedBy } from '../credentials/ownership.ts';
import type { Approval } from '../records/approval.ts';
import type { Credential } from '../records/credential.ts';
import type { User } from '../records/user.ts';
import type { Snapshot } from '../store/read.ts';
import { type Caller, callerFrom } from '../tokens/caller.ts';
import type { SadClaims } from '../tokens/claims.ts';

/** The approval behind a SAD, if it is alive and was given to this caller for this credential. */
export function approvalFrom(
  snapshot: Snapshot,
  claims: SadClaims | undefined,
  caller: Caller,
  credential: Credential,
): { claims: SadClaims; approval: Approval; owner: User } {
  if (!claims) throw invalidSad('was not issued by this service');
  if (claims.client !== caller.client.clientId) throw invalidSad('was issued to another client');
  const { approval, user: owner } = holderOf(snapshot, claims);
  if (approval?.credentialID !== credential.credentialID || !owner || !isOwnedBy(credential, owner)) {
    throw invalidSad('was issued for another credential');
  }
  if (caller.approval && caller.approval.approvalId !== approval.approvalId) {
    throw invalidSad('is not the one that was sent as the Bearer token');
  }
  if (approval.policyEpoch !== credential.policyEpoch) {
    throw invalidSad("was issued before the credential's protection changed");
  }
  return { claims, approval, owner };
}

function holderOf(snapshot: Snapshot, claims: SadClaims): Caller {
  try {
    return callerFrom(snapshot, claims);
  } catch (error) {
    if (isRefusal(error, 'token_expired')) throw new Refusal('sad_expired', 'SAD expired');
    throw isRefusal(error) ? invalidSad('was revoked or replaced') : error;
  }
}

export function invalidSad(cause: string): Refusal {
  return new Refusal('sad_invalid', `The SAD ${cause}`, { field: 'SAD' });
}
