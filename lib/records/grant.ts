import { keysOf } from '../store/items.ts';
import type { NewApproval } from './approval.ts';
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
  labels?: string[];
  style?: string;
}

/** One sign-in or browser approval. Every token that came from it names it, so ending it ends them all. */
export interface Grant extends Holder, StoredSignIn {
  grantId: string;
  userID: string;
  /** The credentials that the user let the client use without a PIN or code: see `lib/credentials/consent.ts`. */
  consented?: string[];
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
export const grantKey = keysOf<Grant>('grants', 'grant', ({ pending, provider, consented }) =>
  provider || consented || pending?.activation.terms.hashTypes ? 2 : 1,
);
