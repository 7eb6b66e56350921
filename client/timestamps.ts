import { randomBytes } from 'node:crypto';
import { allHashes } from '../lib/basics/algorithms/algorithms.ts';
import { toBase64 } from '../lib/basics/encoding.ts';
import { isRefusal } from '../lib/basics/errors.ts';
import type { Patience } from '../lib/basics/patience.ts';
import { type TimestampSource, withCertificates } from '../lib/formats/timestamps/client.ts';
import { checkToken, type Imprint } from '../lib/formats/timestamps/token.ts';
import { badAnswer, CscError } from './api/errors.ts';
import { requiredText, textsOf } from './api/http.ts';
import type { Service } from './service.ts';

/** They bridge an outage of about half a minute. */
const RETRIES_AFTER_APPROVAL = 7;
const LONGEST_WAIT_SECONDS = 120;

/** The service's time stamps, if its `info` lists them. Each token is checked against the request. */
export async function timestampsOf(service: Service, { repeatable = true } = {}): Promise<TimestampSource | undefined> {
  const { methods, timestampHashAlgorithmOID } = await service.info();
  if (!textsOf(methods).includes('signatures/timestamp')) return undefined;
  async function stamp({ digest, hash }: Imprint) {
    const nonce = randomBytes(8).toString('hex');
    const request = { hash: toBase64(digest), hashAlgo: hash.oid, nonce };
    const answer = await service.call('signatures/timestamp', request, { repeatable });
    const token = Buffer.from(requiredText(answer, 'timestamp'), 'base64');
    try {
      const timestamp = checkToken(token, { digest, hash, nonce: BigInt(`0x${nonce}`) });
      return withCertificates(timestamp, textsOf(answer.certificates));
    } catch (error) {
      throw isRefusal(error) ? badAnswer(error.message, error) : error;
    }
  }
  return Object.assign(stamp, { onlyHash: allHashes.find(({ oid }) => oid === timestampHashAlgorithmOID) });
}

/** To give up on a time stamp or on revocation data loses an approval that is already spent. */
export function patienceOf({ options: { retries = RETRIES_AFTER_APPROVAL } }: Service): Patience {
  return {
    retries,
    longestWaitSeconds: LONGEST_WAIT_SECONDS,
    mayPass: (error) => isRefusal(error, 'unavailable') || (error instanceof CscError && error.code === 'unavailable'),
  };
}
