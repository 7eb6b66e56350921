import type { KeyObject } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import {
  type Digest,
  fileName,
  hashOf,
  type Listed,
  numberOf,
  timeOf,
} from '../../lib/records/audit/archive/format.ts';
import { fileProblem, readInput } from '../input/files.ts';
import { misuse } from '../terminal/failure.ts';
import { broken, checkRecords, lastingHash, signedDigest } from './check-file.ts';

/** A copy of the archive whose every file holds. */
export interface CheckedArchive {
  files: number;
  records: number;
  /** Sealed after their own part of the trail, oldest first. */
  late: Listed[];
  /** The sort key at which the archive ends. */
  until: string;
  /** What an auditor keeps of the newest file, and its hash as it lies there. They differ only for a file of 0.2.0. */
  newest: { sha256: string; sha256AsStored: string };
  /** Every record, oldest first. The files are read again, so that an archive of any length fits in memory. */
  inOrder(): AsyncGenerator<Listed>;
}

/** Throws at the first file or record that is not as it was sealed. */
export async function checkChain(directory: string, key: KeyObject): Promise<CheckedArchive> {
  const names = await filesIn(directory);
  const stranger = names.find((name) => numberOf(name) === undefined);
  const files = names.filter(numberOf).length;

  async function open(number: number) {
    const name = fileName(number);
    const content = await readInput(join(directory, name));
    return { name, content, digest: signedDigest(name, content, key) };
  }
  const present = new Set(names);
  const late: Listed[] = [];
  let records = 0;
  let before: { hash: string; digest: Digest; content: Buffer } | undefined;
  for (let number = 1; number <= files; number++) {
    if (!present.has(fileName(number))) throw broken(`${fileName(number)} was removed.`);
    const { name, content, digest } = await open(number);
    if (digest.number !== number) {
      throw broken(`${name} was reordered or added: it was sealed as ${fileName(digest.number)}.`);
    }
    checkRecords(name, content, digest);
    if (before && digest.previous !== before.hash) {
      throw broken(`${fileName(number - 1)} or ${name} was replaced: the second names another file before it.`);
    }
    for (const listed of digest.records) if (listed[0] <= digest.after) late.push(listed);
    records += digest.records.length;
    before = { hash: hashOf(content), digest, content };
  }
  if (!before) throw broken(`${directory} holds no file of an archive. The first is called ${fileName(1)}.`);
  if (stranger !== undefined) throw broken(`${stranger} was added: the archive has no file of that name.`);
  late.sort(bySortKey);

  async function* inOrder() {
    for (let number = 1; number <= files; number++) {
      const { after, until, records: listed } = (await open(number)).digest;
      yield* [...listed, ...late].filter(([sk]) => after < sk && sk <= until).sort(bySortKey);
    }
  }
  const newest = { sha256: lastingHash(before.content), sha256AsStored: before.hash };
  return { files, records, late, until: before.digest.until, newest, inOrder };
}

/** A chain that is cut short still holds together, so only knowing how far it should reach shows the cut. */
export function checkReaches({ until, files }: CheckedArchive, time: string): void {
  if (timeOf(until) >= time) return;
  throw broken(
    `The archive ends at ${timeOf(until)}, before ${time}. ${fileName(files + 1)} and any later files were removed, or were not sealed when the copy was made.`,
  );
}

const bySortKey = ([a]: Listed, [b]: Listed) => (a < b ? -1 : 1);

async function filesIn(directory: string): Promise<string[]> {
  const entries = await readdir(directory, { recursive: true, withFileTypes: true }).catch((error) => {
    throw misuse(`Cannot read ${directory}: ${fileProblem(error)}.`);
  });
  return entries
    .filter((entry) => !entry.isDirectory())
    .map(({ parentPath, name }) => relative(directory, join(parentPath, name)).replaceAll(sep, '/'))
    .sort();
}
