import { hashAlgorithms } from '../../basics/algorithms/algorithms.ts';
import { PassingFailure } from '../../basics/outside-call.ts';
import type { Patience } from '../../basics/patience.ts';
import {
  type TimestampSource,
  timestampClient,
  timestampsThrough,
  withCertificates,
} from '../../formats/timestamps/client.ts';
import type { Imprint } from '../../formats/timestamps/token.ts';
import type { Context } from './context.ts';
import { hasTimestamps } from './settings.ts';
import { timestampLogin } from './timestamp-login.ts';
import { exchangeWithUnit } from './timestamping-function.ts';

/** Where this deployment's time stamps come from: the service that the tenant named, or else the built-in unit. */
export function timestampSource(context: Context): TimestampSource | undefined {
  const outside = context.settings.timestampAuthority;
  if (!hasTimestamps(context.settings)) return undefined;
  if (!outside) return timestampsThrough(exchangeWithUnit(context));
  const { url, loginSecretArn, policy, hash, certificates } = outside;
  async function stamp(imprint: Imprint) {
    const basic = loginSecretArn ? await timestampLogin(context, loginSecretArn) : undefined;
    const ask = timestampClient({ url, basic, signal: context.signal });
    return withCertificates(await ask({ ...imprint, policy }), certificates);
  }
  return Object.assign(stamp, { onlyHash: hash && hashAlgorithms[hash] });
}

/** For a batch within one request. If that fails, the approval is given back, so the caller can do the longer waiting. */
export function patienceWithin({ signal }: Context): Patience {
  return { retries: 2, longestWaitSeconds: 5, mayPass: (error) => error instanceof PassingFailure, signal };
}
