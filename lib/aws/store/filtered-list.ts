import { limits } from '../../basics/limits.ts';
import type { Context } from '../runtime/context.ts';
import type { Stored } from './items.ts';
import {
  type DirectoryIndex,
  listDirectory,
  type Page,
  type PageRequest,
  type Partition,
  pageTokenAfter,
} from './query.ts';

/** Bounds the work of one request. Beyond it the page comes back short, with a token to go on. */
const MOST_PAGES = 30;

/** Reads on until the page is full, because few clients ask for more after an empty page. */
export async function listMatching<Item>(
  context: Context,
  index: DirectoryIndex,
  partitionValue: Partition,
  { maxResults = limits.pageSize, pageToken }: PageRequest,
  keep: (items: Stored<Item>[]) => Promise<Item[]> | Item[],
): Promise<Page<Item>> {
  const items: Item[] = [];
  for (let pages = 0; pages < MOST_PAGES; pages++) {
    const request = { maxResults: Math.max(maxResults, limits.pageSize), pageToken };
    const page = await listDirectory<Item>(context, index, partitionValue, request);
    items.push(...(await keep(page.items)));
    pageToken = page.nextPageToken;
    const last = items[maxResults - 1];
    if (last && items.length > maxResults) {
      const nextPageToken = await pageTokenAfter(context, index, partitionValue, last);
      return { items: items.slice(0, maxResults), nextPageToken };
    }
    if (!pageToken) break;
  }
  return { items, nextPageToken: pageToken };
}
