import { randomBytes } from 'node:crypto';
import type { HashAlgorithm } from '../lib/basics/algorithms/algorithms.ts';
import { toBase64 } from '../lib/basics/encoding.ts';
import { isRefusal } from '../lib/basics/errors.ts';
import { type Level, reaches } from '../lib/formats/documents/model/support.ts';
import { RevocationChecker } from '../lib/formats/revocation/checker.ts';
import type { TimestampSource } from '../lib/formats/timestamps/client.ts';
import { checkToken } from '../lib/formats/timestamps/token.ts';
import { badAnswer } from './api/errors.ts';
import { requiredText, textsOf } from './api/http.ts';
import type { Service } from './service.ts';

/** The service's time stamps, if its `info` lists them. Each token is checked against the request. */
export async function timestampsOf(service: Service): Promise<TimestampSource | undefined> {
  if (!textsOf((await service.info()).methods).includes('signatures/timestamp')) return undefined;
  return async ({ digest, hash }) => {
    const nonce = randomBytes(8).toString('hex');
    const answer = await service.call('signatures/timestamp', { hash: toBase64(digest), hashAlgo: hash.oid, nonce });
    const token = Buffer.from(requiredText(answer, 'timestamp'), 'base64');
    try {
      return checkToken(token, { digest, hash, nonce: BigInt(`0x${nonce}`) });
    } catch (error) {
      throw isRefusal(error) ? badAnswer(error.message, error) : error;
    }
  };
}

/** The real time stamps come after the approval is spent. A trial one shows beforehand that the level is in reach. */
export async function tryTimestamp(timestamp: TimestampSource, level: Level, hash: HashAlgorithm): Promise<void> {
  const { certificates } = await timestamp({ digest: randomBytes(hash.bytes), hash });
  if (reaches(level, 'B-LT')) await new RevocationChecker({}).collect(certificates.slice(0, 1), certificates);
}
