import { randomBytes } from 'node:crypto';
import type { HashAlgorithm } from '../../basics/algorithms/algorithms.ts';
import { isRefusal, type Refusal } from '../../basics/errors.ts';
import { callOutside, type OutsideCall, type OutsideRequest, outsideFailure } from '../../basics/outside-call.ts';
import * as der from '../asn1/der.ts';
import { bitsOf, type DerValue, fieldsOf, integerOf, readDer, readOr, required } from '../asn1/der-reader.ts';
import { badToken } from './bad-token.ts';
import { type Failure, failureNameOf, GRANTED, GRANTED_WITH_CHANGES } from './status.ts';
import { checkToken, type Imprint, type Timestamp } from './token.ts';

const SERVICE = 'The time-stamp service';
const MOST_REPLY_BYTES = 64 * 1024;
const MOST_DRIFT_MINUTES = 10;
const LONGEST_WORDS = 200;

const remedies: Partial<Record<Failure, string>> = {
  badAlg: 'If it stamps only one hash, an admin can name that in timestampAuthority.hash',
  badRequest: 'If it has no default policy, an admin can name one in timestampAuthority.policy',
  unacceptedPolicy: 'An admin can name one of its policies in timestampAuthority.policy',
};

/** Gives a token that has been checked. Without a nonce in the imprint, it chooses one. */
export interface TimestampSource {
  (imprint: Imprint): Promise<Timestamp>;
  /** Of a service that stamps no other. */
  onlyHash?: HashAlgorithm | undefined;
}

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
      refusal: (status, reply) =>
        rejectionIn(reply) ?? outsideFailure({ service: SERVICE, url: service.url }, `answered HTTP ${status}`),
    }),
  );
}

/** `exchange` carries a TimeStampReq to the service, and brings its TimeStampResp back. */
export function timestampsThrough(exchange: (query: Buffer) => Promise<Uint8Array>): TimestampSource {
  return async ({ digest, hash, policy, nonce = randomBytes(8).readBigUInt64BE() }) => {
    const imprint = der.sequence(der.algorithm(hash.oid, der.NULL), der.octets(digest));
    const wantsCertificate = der.boolean(true);
    const wantedPolicy = policy ? der.oid(policy) : undefined;
    const reply = await exchange(
      der.sequence(der.integer(1), imprint, wantedPolicy, der.integer(nonce), wantsCertificate),
    );
    const token = readOr(
      () => tokenIn(reply),
      (cause) => outsideFailure({ service: SERVICE }, 'did not answer as RFC 3161 says', cause),
    );
    const timestamp = checkToken(token, { digest, hash, policy, nonce });
    if (Math.abs(timestamp.time.getTime() - Date.now()) > MOST_DRIFT_MINUTES * 60_000) {
      throw badToken(`it states ${timestamp.time.toISOString()}, over ${MOST_DRIFT_MINUTES} minutes from this clock`);
    }
    return timestamp;
  };
}

/** Adds certificates, in base64, that the token may lack for its chain. */
export function withCertificates(timestamp: Timestamp, further: string[] = []): Timestamp {
  return {
    ...timestamp,
    certificates: [...timestamp.certificates, ...further.map((each) => Buffer.from(each, 'base64'))],
  };
}

function tokenIn(reply: Uint8Array): Buffer {
  const [statusInfo, token] = fieldsOf(readDer(reply));
  const [code, ...details] = fieldsOf(statusInfo);
  const status = Number(integerOf(code));
  if (status === GRANTED || status === GRANTED_WITH_CHANGES) return required(token).bytes;
  const bits = details.find(({ tag }) => tag === der.TAG.bits);
  const failure = bits && failureNameOf(bitsOf(bits));
  const words = wordsIn(details.find(({ tag }) => tag === der.TAG.sequence));
  const problem = `refused the request (${failure ?? `status ${status}`}${words && `: "${words}"`})`;
  throw outsideFailure({ service: SERVICE }, [problem, failure && remedies[failure]].filter(Boolean).join('. '));
}

/** Some services send their TimeStampResp under an HTTP status of 400. */
function rejectionIn(reply: Uint8Array): Refusal | undefined {
  try {
    tokenIn(reply);
  } catch (error) {
    if (isRefusal(error)) return error;
  }
  return undefined;
}

/** The service's own words end up in headers and terminals, so nothing in them may be a control character. */
function wordsIn(texts: DerValue | undefined): string {
  const words = (texts ? fieldsOf(texts) : []).map(({ content }) => content.toString()).join(' ');
  return words
    .slice(0, LONGEST_WORDS)
    .replace(/[\p{C}\s]+/gu, ' ')
    .trim();
}
