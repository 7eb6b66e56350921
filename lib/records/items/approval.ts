import { type Format, keysOf } from '../../aws/store/items.ts';
import type { HashName } from '../../basics/algorithms/algorithms.ts';
import type { HashType } from '../../basics/algorithms/hash-types.ts';
import type { Holder } from './holder.ts';

export type Factor = 'pin' | 'otp';

/** What a passkey signed, with all that is needed to check it offline. */
export interface PasskeyProof {
  method: 'passkey';
  statement: string;
  authenticatorData: string;
  clientDataJSON: string;
  signature: string;
  publicKey: string;
}

/** How the owner said yes: with factors sent by the client, on the approval page, or with a passkey. */
export type Proof =
  | { method: 'explicit'; factors: Factor[] }
  | { method: 'oauth2code'; factors: Factor[]; signIn: string }
  | PasskeyProof;

/** One digest that stands for a whole batch. */
export interface DigestSummary {
  digest: string;
  algorithm: HashName;
}

/** What may be signed. Digests are in standard base64, re-encoded from their bytes, so equal text is equal bytes. */
export interface Terms {
  count: number;
  /** A hash may be listed several times. Each entry is a numbered slot that yields one signature. */
  hashes?: string[];
  /** One for each hash, if the client stated any. Where it is null, every method may spend the hash. */
  hashTypes?: (HashType | null)[];
  /** One for each hash, if the client said of any how it will be signed: see `readTerms`. Those have the type `sodr`. */
  documentTerms?: (string | null)[];
  /** One for each hash, if the client named any. */
  labels?: string[];
  /** The number of the first slot. An extension that binds new hashes starts after the old ones. */
  firstSlot?: number;
  /** The places in `hashes` that an extension narrowed the SAD to. */
  narrowedTo?: number[];
  summary?: DigestSummary;
  /** No extension reaches past this. */
  endsAt: number;
}

/** One approval. Extending it replaces its SAD, but it keeps its one spend record, so the count cannot rise. */
export interface Approval extends Holder {
  approvalId: string;
  userID: string;
  credentialID: string;
  /** The credential's `policyEpoch` when it was approved. */
  policyEpoch: string;
  /** The key on demand that the credential had then. No other signs under this approval. */
  keyArn?: string;
  terms: Terms;
  /** How the owner said yes. */
  approval: Proof;
  signatureQualifier?: string;
  /** The fingerprint of the one SAD that is valid now. */
  current: string;
  revoked?: true;
  expiresAt: number;
}

/** An approval that the owner has given, before it has a SAD. */
export type NewApproval = Omit<Approval, 'current' | 'expiresAt' | 'terms'> & { terms: Omit<Terms, 'endsAt'> };

/** How much of an approval is used. Only the two functions that spend approvals write it. */
export interface SpendRecord {
  used?: number;
  slots?: Set<number>;
  revision?: number;
  /** The ids of the writes that spent, and of those given back, so that no repeated write counts twice. */
  spends?: Set<string>;
  refunds?: Set<string>;
  /** Set by a spend that a passkey's signature backed. From then on, every spend of this record needs one. */
  byPasskey?: true;
}

/** The format of an item that holds these terms, and perhaps another restriction of format 2. */
export function formatFor(terms: Partial<Terms> | undefined, otherRestriction?: unknown): Format {
  if (terms?.documentTerms) return 3;
  return terms?.hashTypes || otherRestriction ? 2 : 1;
}

export const approvalKey = keysOf<Approval>('grants', 'approval', ({ terms }) => formatFor(terms));
export const spendKey = keysOf<SpendRecord>('spends', 'spend');
