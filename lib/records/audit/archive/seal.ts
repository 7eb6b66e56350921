import { signDigests } from '../../../aws/keys/sign.ts';
import { type Context, withContext } from '../../../aws/runtime/context.ts';
import type { Service } from '../../../aws/runtime/service.ts';
import { defaultAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { sha256, toBase64 } from '../../../basics/encoding.ts';
import { unavailable } from '../../../basics/errors.ts';
import { type Link, newestLink } from './chain.ts';
import { ARCHIVE_KEY_SPEC, type Digest, fileName, hashOf, type SignedDigest, timeOf } from './format.ts';
import { gather, gatherLate } from './gather.ts';
import { withLowS } from './low-s.ts';
import type { ArchiveStore } from './store.ts';

/** A request ends within half a minute, so after this a record is seldom still on its way. */
const SETTLING_SECONDS = 60;
/** No further file is begun after this, so that the run ends within its deadline. */
const RUN_MILLISECONDS = 12_000;
/** Sorts before every record. */
const BEGINNING = '0';

export interface Archive {
  keyArn: string;
  open(signal: AbortSignal): ArchiveStore;
  settlingSeconds?: number;
}

/** The periodic job of the audit function. It adds a file even when nothing has happened, to show that nothing has. */
export function sealTrail(service: Service, requestId: string, archive: Archive): Promise<void> {
  return withContext(service, requestId, async (context) => {
    const { keyArn, settlingSeconds = SETTLING_SECONDS } = archive;
    const store = archive.open(context.signal);
    const until = `${new Date(Date.now() - settlingSeconds * 1000).toISOString()}~`;
    let newest = await newestLink(store);
    while ((newest?.digest.until ?? BEGINNING) < until) {
      const next = await addFile(context, store, keyArn, newest, until);
      // Another run wrote this file, and carries on from it.
      if (!next) break;
      newest = next;
      if (performance.now() - context.startedAt > RUN_MILLISECONDS) break;
    }
    const { metrics, settings, log } = context;
    if (newest) metrics.add('ArchiveLag', Math.round((Date.now() - Date.parse(timeOf(newest.digest.until))) / 1000));
    const file = newest && fileName(newest.digest.number);
    log({ level: 'info', message: 'Audit archive run', requestId, file, ...metrics.embedded(settings.deploymentId) });
  });
}

async function addFile(
  context: Context,
  store: ArchiveStore,
  keyArn: string,
  before: Link | undefined,
  until: string,
): Promise<Link | undefined> {
  const number = (before?.digest.number ?? 0) + 1;
  const after = before?.digest.until ?? BEGINNING;
  const [late, own] = await Promise.all([gatherLate(context, store, number), gather(context, after, until)]);
  const lines = [...late, ...own.lines];
  const digest: Digest = {
    format: 1,
    lowS: true,
    number,
    previous: before?.hash ?? null,
    sealedAt: new Date().toISOString(),
    after,
    until: own.reached,
    records: lines.map(({ sk, line }) => [sk, hashOf(line)]),
  };
  const head: SignedDigest = { digest, signature: await sign(context, keyArn, digest) };
  const content = Buffer.from(`${[JSON.stringify(head), ...lines.map(({ line }) => line)].join('\n')}\n`);
  return (await store.create(fileName(number), content)) ? { digest, hash: hashOf(content) } : undefined;
}

async function sign(context: Context, keyArn: string, digest: Digest): Promise<string> {
  // Its permission names the key and no tag, so there is no delay to wait out as for a credential's new key.
  const key = { keyArn, keySpec: ARCHIVE_KEY_SPEC, createdAt: new Date(0).toISOString() } as const;
  const item = { digest: sha256(JSON.stringify(digest)), algorithm: defaultAlgorithm(ARCHIVE_KEY_SPEC) };
  const [signature] = await signDigests(context, key, [item]);
  if (!signature) throw unavailable('KMS');
  return toBase64(withLowS(signature));
}
