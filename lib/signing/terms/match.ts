import { isDeepStrictEqual } from 'node:util';
import { toBase64 } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import type { SpendRecord, Terms } from '../../records/items/approval.ts';
import { type DocumentTerms, type Manner, readTerms } from '../../records/items/document-terms.ts';
import { openPlaces } from '../approvals/allowance.ts';
import { mannerMembers, type StatedManner, settle } from './manner.ts';

/** An entry of `signDoc`. `label` is its place in the request, and `name` what the API calls its label. */
export type Entry = StatedManner & { document?: Buffer; label: string; name?: string };

/**
 * Gives a function that finds the terms under which an entry of `signDoc` is signed, as they are stored. One file may
 * be approved several times in several manners, so each finding takes its place out of the search.
 */
export function termsFinder(terms: Terms, used: SpendRecord | undefined) {
  const { hashes = [], documentTerms } = terms;
  const open = new Set(openPlaces(terms, used));
  return (entry: Entry, digest: Uint8Array): string | undefined => {
    const { document } = entry;
    if (!documentTerms || !document) return undefined;
    const hash = toBase64(digest);
    const places = [...open].filter((place) => hashes[place] === hash);
    let difference: string | undefined;
    for (const place of places) {
      const approved = readTerms(documentTerms[place]);
      if (!approved) continue;
      difference = differenceFrom(approved, entry, document);
      if (difference) continue;
      open.delete(place);
      return documentTerms[place] ?? undefined;
    }
    if (!difference || places.some((place) => !documentTerms[place])) return undefined;
    const cause = `its ${difference} is not what the owner approved. Send the members that the approval had`;
    throw new Refusal('invalid_parameter', `Invalid parameter ${entry.label}: ${cause}`);
  };
}

function differenceFrom(approved: DocumentTerms, entry: Entry, document: Buffer): string | undefined {
  // As it would be stored, which leaves out what is undefined.
  const asked: Manner = JSON.parse(JSON.stringify(settle(entry, approved.shown && document)));
  const parts = Object.keys(mannerMembers) as (keyof Manner)[];
  const part = parts.find((each) => !isDeepStrictEqual(asked[each], approved[each]));
  if (part) return mannerMembers[part];
  return entry.name === undefined || entry.name === approved.label ? undefined : 'label';
}
