import { type Digest, fileName, hashOf, numberOf, type SignedDigest } from './format.ts';
import type { ArchiveStore } from './store.ts';

/** What sealing needs to know of a file that is already in the archive. */
export interface Link {
  digest: Digest;
  hash: string;
}

/** The newest file says where sealing goes on, so nothing else has to be stored. */
export async function newestLink(store: ArchiveStore): Promise<Link | undefined> {
  const folders = (await store.list('')).filter((name) => /^\d+$/.test(name));
  for (const folder of folders.sort().reverse()) {
    const numbers = (await store.list(folder)).flatMap((name) => numberOf(`${folder}/${name}`) ?? []);
    if (numbers.length === 0) continue;
    const link = await readLink(store, Math.max(...numbers));
    if (link) return link;
    throw new Error("The archive's newest file cannot be read");
  }
  return undefined;
}

/** Undefined once the file's retention has ended and somebody has deleted it. */
export async function readLink(store: ArchiveStore, number: number): Promise<Link | undefined> {
  const content = await store.read(fileName(number));
  if (!content) return undefined;
  const { digest }: SignedDigest = JSON.parse(content.toString('utf8', 0, content.indexOf('\n')));
  if (digest.format !== 1) throw new Error('The archive has a file from a newer release');
  return { digest, hash: hashOf(content) };
}
