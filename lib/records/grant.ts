import { keysOf } from '../store/items.ts';
import type { NewApproval } from './approval.ts';
import type { Holder } from './holder.ts';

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
  labels?: string[];
  style?: string;
}

/** One sign-in or browser approval. Every token that came from it names it, so ending it ends them all. */
export interface Grant extends Holder {
  grantId: string;
  userID: string;
  /** The user's `signInEpoch` at the time. */
  signInEpoch: string;
  code?: CodeBinding;
  pending?: PendingApproval;
  /** The id of the write that redeemed the code. */
  redeemedBy?: string;
  /** The fingerprint of the one refresh token that is valid now. */
  refresh?: string;
  revoked?: true;
  expiresAt: number;
}

export const accessKey = keysOf<AccessRecord>('grants', 'access');
export const grantKey = keysOf<Grant>('grants', 'grant', ({ pending }) =>
  pending?.activation.terms.hashTypes ? 2 : 1,
);
