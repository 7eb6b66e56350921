import { createHash, randomInt } from 'node:crypto';
import { type HashType, signedThrough } from '../../basics/algorithms/hash-types.ts';
import { toBase64 } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { DigestSummary, SpendRecord, Terms } from '../../records/items/approval.ts';

/** A digest that an approval must cover. KMS may sign another one, which the service works out from it. */
export interface ApprovedDigest {
  digest: Uint8Array;
  /** The DigestInfo, when the client sent the digest inside one. */
  digestInfo?: Uint8Array;
  /** The stored `documentTerms` that it is signed under. It takes only a place that has exactly these. */
  terms?: string;
}

/** What a request takes out of an allowance of `count`. */
export interface SpendPlan {
  amount: number;
  slots: number[];
  count: number;
}

export function remainingCount({ count }: Terms, used: SpendRecord | undefined): number {
  return count - (used?.used ?? 0);
}

export function checkNotUsedUp(terms: Terms, used: SpendRecord | undefined): void {
  if (remainingCount(terms, used) <= 0) throw new Refusal('sad_invalid', 'The SAD is used up');
}

export function checkCountLeft(terms: Terms, used: SpendRecord | undefined, wanted: number): void {
  checkNotUsedUp(terms, used);
  const left = remainingCount(terms, used);
  if (wanted > left) throw new Refusal('hash_not_authorized', `The SAD covers only ${left} more signatures`);
}

export function planSpend(
  terms: Terms,
  used: SpendRecord | undefined,
  items: ApprovedDigest[],
  type: HashType,
): SpendPlan {
  const { count, hashes, summary, firstSlot = 0 } = terms;
  checkCountLeft(terms, used, items.length);
  if (summary) {
    if (!summaryCovers(summary, items)) {
      throw new Refusal('hash_not_authorized', 'The digests do not match the approved summary');
    }
    // A summary stands for one batch, so that batch uses the approval up.
    return { amount: count, slots: [], count };
  }
  const wanted = items.map((item) => nameOf(toBase64(item.digest), item.terms));
  const places = hashes ? findUnspent(terms, used, wanted, type) : [];
  return { amount: items.length, slots: places.map((place) => firstSlot + place), count };
}

const nameOf = (hash: string, terms: string | null | undefined) => (terms ? `${hash} ${terms}` : hash);

/** The places in `hashes` that can still be signed. */
export function openPlaces({ hashes = [], firstSlot = 0, narrowedTo }: Terms, used: SpendRecord | undefined): number[] {
  // No passkey signed `narrowedTo`, so it may only take places away.
  const narrowed = narrowedTo && new Set(narrowedTo);
  return [...hashes.keys()].filter((place) => !used?.slots?.has(firstSlot + place) && (narrowed?.has(place) ?? true));
}

/** A distinct, unspent place in the approved multiset for each wanted hash. Without `type`, any type and terms will do. */
export function findUnspent(terms: Terms, used: SpendRecord | undefined, wanted: string[], type?: HashType): number[] {
  const { hashes = [], hashTypes, documentTerms } = terms;
  const free = new Map<string, number[]>();
  const otherTypes = new Map<string, HashType>();
  for (const place of openPlaces(terms, used)) {
    const hash = hashes[place] as string;
    const stated = hashTypes?.[place];
    const name = nameOf(hash, type && documentTerms?.[place]);
    const places = free.get(name);
    if (type && stated && stated !== type) otherTypes.set(hash, stated);
    else if (places) places.push(place);
    else free.set(name, [place]);
  }
  return wanted.map((hash, position) => {
    const places = free.get(hash) ?? [];
    // Among equal hashes any place will do, and a random one keeps parallel requests out of each other's way.
    const [place] = places.length > 1 ? places.splice(randomInt(places.length), 1) : places.splice(0);
    if (place !== undefined) return place;
    const other = otherTypes.get(hash);
    const cause = other
      ? `was approved with the hashType ${other}, so it must be signed through ${signedThrough[other]}`
      : 'was not approved, or is already signed';
    throw new Refusal('hash_not_authorized', `Hash ${position + 1} ${cause}`);
  });
}

/** A summary is the hash of the digests, one after the other, in either of the forms in which they were sent. */
export function summaryCovers({ digest, algorithm }: DigestSummary, items: ApprovedDigest[]): boolean {
  const summarize = (parts: Uint8Array[]) => createHash(algorithm).update(Buffer.concat(parts)).digest('base64');
  if (digest === summarize(items.map((item) => item.digest))) return true;
  if (digest === summarize(items.map((item) => item.digestInfo ?? item.digest))) return true;
  // For a single DigestInfo, "the hash of the data" may also mean the digest inside it.
  const [only] = items;
  return items.length === 1 && only?.digestInfo !== undefined && digest === toBase64(only.digest);
}
