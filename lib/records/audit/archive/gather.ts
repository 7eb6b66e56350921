import type { Context } from '../../../aws/runtime/context.ts';
import { justAfter, readShards } from '../shards.ts';
import { readLink } from './chain.ts';
import { lineOf } from './format.ts';
import type { ArchiveStore } from './store.ts';

/** A part of the trail that has more goes on in the next file. */
const FILE_CHARACTERS = 4_000_000;
const RECORDS_IN_A_READ = 500;
const KEYS_IN_A_READ = 10_000;

export interface RecordLine {
  sk: string;
  line: string;
}

/** The records after one sort key and up to another, or as many of them as suit one file. */
export async function gather(context: Context, after: string, until: string, isWanted = (_sk: string) => true) {
  const lines: RecordLine[] = [];
  let characters = 0;
  while (characters < FILE_CHARACTERS && justAfter(after) <= until) {
    const read = { first: justAfter(after), last: until, limit: RECORDS_IN_A_READ };
    const { items, horizon = until } = await readShards(context, read);
    for (const { sk, record } of items.filter(({ sk }) => isWanted(sk))) {
      const line = lineOf(record);
      lines.push({ sk, line });
      characters += line.length;
    }
    after = horizon;
  }
  return { lines, reached: after };
}

/**
 * A record can reach the index after its part of the trail was sealed. So each part is read again for the files that
 * come 1, 4, 16, 64 and so on after its own. However late a record is, one of those finds it, and no part is read
 * more than a dozen times.
 */
export async function gatherLate(context: Context, store: ArchiveStore, number: number): Promise<RecordLine[]> {
  const found = await Promise.all(stepsBelow(number).map((step) => missedBy(context, store, number - step, step)));
  return found.flat().sort((a, b) => (a.sk < b.sk ? -1 : 1));
}

function stepsBelow(bound: number): number[] {
  const steps: number[] = [];
  for (let step = 1; step < bound; step *= 4) steps.push(step);
  return steps;
}

/** The records of one file's part that neither it has, nor a file for which that part was read again before. */
async function missedBy(context: Context, store: ArchiveStore, number: number, step: number): Promise<RecordLine[]> {
  const own = await readLink(store, number);
  if (!own) return [];
  const { after, until, records } = own.digest;
  const missed = await keysBetween(context, after, until);
  for (const [sk] of records) missed.delete(sk);
  for (const earlier of stepsBelow(step)) {
    if (missed.size === 0) break;
    for (const [sk] of (await readLink(store, number + earlier))?.digest.records ?? []) missed.delete(sk);
  }
  return missed.size === 0 ? [] : (await gather(context, after, until, (sk) => missed.has(sk))).lines;
}

async function keysBetween(context: Context, after: string, until: string): Promise<Set<string>> {
  const keys = new Set<string>();
  while (justAfter(after) <= until) {
    const read = { first: justAfter(after), last: until, limit: KEYS_IN_A_READ, keysOnly: true };
    const { items, horizon = until } = await readShards(context, read);
    for (const { sk } of items) keys.add(sk);
    after = horizon;
  }
  return keys;
}
