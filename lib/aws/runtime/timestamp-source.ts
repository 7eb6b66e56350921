import { type TimestampSource, timestampClient, timestampsThrough } from '../../formats/timestamps/client.ts';
import type { Context } from './context.ts';
import { hasTimestamps } from './settings.ts';
import { timestampLogin } from './timestamp-login.ts';
import { exchangeWithUnit } from './timestamping-function.ts';

/** Where this deployment's time stamps come from: the service that the tenant named, or else the built-in unit. */
export function timestampSource(context: Context): TimestampSource | undefined {
  const outside = context.settings.timestampAuthority;
  if (!hasTimestamps(context.settings)) return undefined;
  if (!outside) return timestampsThrough(exchangeWithUnit(context));
  const { url, loginSecretArn } = outside;
  return async (imprint) => {
    const basic = loginSecretArn ? await timestampLogin(context, loginSecretArn) : undefined;
    return timestampClient({ url, basic, signal: context.signal })(imprint);
  };
}
