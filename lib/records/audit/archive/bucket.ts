import { GetObjectCommand, PutObjectCommand, paginateListObjectsV2, S3Client } from '@aws-sdk/client-s3';
import { errorName } from '../../../basics/errors.ts';
import type { ArchiveStore } from './store.ts';

/** The name is taken, or another write to it is under way. */
const lostRace = ['PreconditionFailed', 'ConditionalRequestConflict'];

/** An emulator's address has no room for the bucket's name in front. */
export const newS3Client = () => new S3Client({ forcePathStyle: process.env.AWS_ENDPOINT_URL !== undefined });

/** The bucket's default retention locks each file that is written. */
export function bucketStore(client: S3Client, Bucket: string, abortSignal?: AbortSignal): ArchiveStore {
  return {
    async list(folder) {
      const Prefix = folder && `${folder}/`;
      const names: (string | undefined)[] = [];
      for await (const page of paginateListObjectsV2({ client }, { Bucket, Prefix, Delimiter: '/' }, { abortSignal })) {
        const { Contents = [], CommonPrefixes = [] } = page;
        names.push(...Contents.map(({ Key }) => Key), ...CommonPrefixes.map((each) => each.Prefix?.slice(0, -1)));
      }
      return names.flatMap((name) => name?.slice(Prefix.length) ?? []);
    },
    async read(Key) {
      try {
        const { Body } = await client.send(new GetObjectCommand({ Bucket, Key }), { abortSignal });
        return Body && Buffer.from(await Body.transformToByteArray());
      } catch (error) {
        if (errorName(error) === 'NoSuchKey') return undefined;
        throw error;
      }
    },
    async create(Key, Body) {
      // S3 wants a checksum with every upload that it locks.
      const terms = { IfNoneMatch: '*', ChecksumAlgorithm: 'SHA256', ContentType: 'application/x-ndjson' } as const;
      try {
        await client.send(new PutObjectCommand({ Bucket, Key, Body, ...terms }), { abortSignal });
        return true;
      } catch (error) {
        if (lostRace.includes(errorName(error))) return false;
        throw error;
      }
    },
  };
}
