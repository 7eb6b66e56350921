import { randomBytes } from 'node:crypto';
import { callOutside, type OutsideCall, type OutsideRequest, outsideFailure } from '../../basics/outside-call.ts';
import * as der from '../asn1/der.ts';
import { bitsOf, fieldsOf, integerOf, readDer, readOr, required } from '../asn1/der-reader.ts';
import { badToken } from './bad-token.ts';
import { failureNameOf, GRANTED, GRANTED_WITH_CHANGES } from './status.ts';
import { checkToken, type Imprint, type Timestamp } from './token.ts';

const SERVICE = 'The time-stamp service';
const MOST_REPLY_BYTES = 64 * 1024;
const MOST_DRIFT_MINUTES = 10;

/** Gives a token that has been checked. Without a nonce in the imprint, it chooses one. */
export type TimestampSource = (imprint: Imprint) => Promise<Timestamp>;

export interface TimestampService extends Pick<OutsideRequest, 'url' | 'basic' | 'timeoutMs' | 'signal'> {
  call?: OutsideCall;
}

/** Any RFC 3161 service over HTTP. The type of its reply is not looked at, because services differ in it. */
export function timestampClient({ call = callOutside, ...service }: TimestampService): TimestampSource {
  return timestampsThrough((body) =>
    call({
      ...service,
      service: SERVICE,
      post: { type: 'application/timestamp-query', body },
      maxBytes: MOST_REPLY_BYTES,
    }),
  );
}

/** `exchange` carries a TimeStampReq to the service, and brings its TimeStampResp back. */
export function timestampsThrough(exchange: (query: Buffer) => Promise<Uint8Array>): TimestampSource {
  return async ({ digest, hash, nonce = randomBytes(8).readBigUInt64BE() }) => {
    const imprint = der.sequence(der.algorithm(hash.oid, der.NULL), der.octets(digest));
    const wantsCertificate = der.boolean(true);
    const reply = await exchange(der.sequence(der.integer(1), imprint, der.integer(nonce), wantsCertificate));
    const token = readOr(
      () => tokenIn(reply),
      (cause) => outsideFailure({ service: SERVICE }, 'did not answer as RFC 3161 says', cause),
    );
    const timestamp = checkToken(token, { digest, hash, nonce });
    if (Math.abs(timestamp.time.getTime() - Date.now()) > MOST_DRIFT_MINUTES * 60_000) {
      throw badToken(`it states ${timestamp.time.toISOString()}, over ${MOST_DRIFT_MINUTES} minutes from this clock`);
    }
    return timestamp;
  };
}

function tokenIn(reply: Uint8Array): Buffer {
  const [statusInfo, token] = fieldsOf(readDer(reply));
  const [code, ...details] = fieldsOf(statusInfo);
  const status = Number(integerOf(code));
  if (status === GRANTED || status === GRANTED_WITH_CHANGES) return required(token).bytes;
  const failure = details.find(({ tag }) => tag === der.TAG.bits);
  const cause = (failure && failureNameOf(bitsOf(failure))) ?? `status ${status}`;
  throw outsideFailure({ service: SERVICE }, `refused the request (${cause})`);
}
