import { keysOf } from '../../aws/store/items.ts';
import { formatFor, type NewApproval } from './approval.ts';
import type { Holder } from './holder.ts';
import type { StoredSignIn } from './sign-in.ts';

export interface AccessRecord extends Holder {
  expiresAt: number;
}

/** What an authorization code is bound to. */
export interface CodeBinding {
  redirectUri: string;
  redirectUriWasSent: boolean;
  codeChallenge?: string;
  expiresAt: number;
}

/** An approval to sign that waits for its code to be redeemed. */
export interface PendingApproval {
  /** The approval itself. Stored grants have it under this name. */
  activation: NewApproval;
  /** Where earlier releases kept the `labels` of its terms. */
  labels?: string[];
  /** For the audit trail. */
  certificateSerial?: string;
  style?: string;
}

export const changeScopes = ['credential-creation', 'credential-deletion'] as const;

/** One credential that a client asks to create or delete for the user. */
export interface CredentialChange {
  scope: (typeof changeScopes)[number];
  /** For a creation, if the request named one. */
  certificatePolicy?: string;
  /** For a deletion. */
  credentialID?: string;
}

/** One sign-in or browser approval. Every token that came from it names it, so ending it ends them all. */
export interface Grant extends Holder, StoredSignIn {
  grantId: string;
  userID: string;
  /** The credentials that the user let the client use without a PIN or code: see `consent.ts`. */
  consented?: string[];
  change?: CredentialChange;
  code?: CodeBinding;
  pending?: PendingApproval;
  /** What is left of `pending` once the code is redeemed, for the audit trail if it comes back. */
  approved?: Pick<NewApproval, 'approvalId' | 'credentialID'>;
  /** The id of the write that redeemed the code. */
  redeemedBy?: string;
  /** The fingerprint of the one refresh token that is valid now. */
  refresh?: string;
  revoked?: true;
  expiresAt: number;
}

export const accessKey = keysOf<AccessRecord>('grants', 'access');
export const grantKey = keysOf<Grant>('grants', 'grant', ({ pending, provider, consented, change }) =>
  formatFor(pending?.activation.terms, provider || consented || change),
);

/** Exists once the token of a grant with a `change` has been used. */
export const changeSpentKey = keysOf<{ expiresAt: number }>('grants', 'change');
