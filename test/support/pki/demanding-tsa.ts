import * as der from '../../../lib/formats/asn1/der.ts';
import { fieldsOf, oidOf, readDer } from '../../../lib/formats/asn1/der-reader.ts';
import { serveOnLoopback } from '../loopback-server.ts';
import type { Holder } from './certificates.ts';
import { answerTimestamp, type TokenOptions } from './tokens.ts';

export interface Demands extends TokenOptions {
  unit?: Holder;
  /** Beyond so many in a second, it answers 429 with `Retry-After: 1`. */
  perSecond?: number;
  /** What happens to the next requests, one each. */
  mishaps?: (number | 'dropped' | 'none' | [status: number, retryAfter: string])[];
  /** It has no default. */
  needsPolicy?: string;
  onlyHashOid?: string;
  /** The HTTP status of its replies. */
  status?: number;
}

function rejection(failureBit: number, words: string) {
  const bits = der.tlv(der.TAG.bits, Uint8Array.of(7 - failureBit, 0x80 >> failureBit));
  return der.sequence(der.sequence(der.integer(2), der.sequence(der.utf8(words)), bits));
}

/** A time-stamp service with the habits of public ones. */
export async function startDemandingTsa(usualUnit: Holder) {
  let granted: number[] = [];
  const server = await serveOnLoopback((_, query, response) => {
    const { unit = usualUnit, perSecond = Infinity, mishaps, needsPolicy, onlyHashOid } = tsa.demands;
    tsa.requests++;
    granted = granted.filter((time) => performance.now() - time < 1000);
    const mishap = granted.length >= perSecond ? [429, '1'] : (mishaps?.shift() ?? 'none');
    if (mishap === 'dropped') return response.destroy();
    if (mishap !== 'none') {
      const [status, retryAfter] = [mishap].flat();
      return response.writeHead(status, retryAfter && { 'Retry-After': retryAfter }).end();
    }
    response.statusCode = tsa.demands.status ?? 200;
    const [, imprint, policy] = fieldsOf(readDer(query));
    if (needsPolicy && !policy.bytes.equals(der.oid(needsPolicy))) return rejection(2, 'No policy\r\n\x1b[2J given');
    if (onlyHashOid && oidOf(fieldsOf(fieldsOf(imprint)[0])[0]) !== onlyHashOid) return rejection(0, 'SHA-256 only');
    if (perSecond < Infinity) granted.push(performance.now());
    return answerTimestamp(query, unit, { policy: needsPolicy, ...tsa.demands });
  });
  const tsa = { ...server, demands: {} as Demands, requests: 0 };
  return tsa;
}
