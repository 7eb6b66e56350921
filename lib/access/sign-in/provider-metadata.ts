import * as oauth from 'oauth4webapi';
import type { Context } from '../../aws/runtime/context.ts';
import { fetchOrProxy } from '../../basics/http-request.ts';
import { limits } from '../../basics/limits.ts';
import { isAllowedProviderUrl, type Provider } from '../../records/items/provider.ts';

const CALL_MILLISECONDS = 5000;
const ERROR_CODE = /^\w{1,64}$/;

/** Nothing is cached, so a key that the provider has rotated in or withdrawn counts at once. */
export async function discover(context: Context, provider: Provider): Promise<oauth.AuthorizationServer> {
  const { issuer, discoveryUrl } = provider;
  const options = callOptions(context);
  const response = await (discoveryUrl
    ? options[oauth.customFetch](discoveryUrl, { redirect: 'manual', signal: options.signal() })
    : oauth.discoveryRequest(new URL(issuer), options));
  return oauth.processDiscoveryResponse(new URL(issuer), response).catch((error) => {
    const named = error.cause?.attribute === 'issuer' && printable(error.cause.body.issuer);
    throw named ? new Error(`Its metadata gives the "issuer" as ${named}, but it is saved as ${issuer}`) : error;
  });
}

/** A provider's words go into the log, and to an admin's terminal. */
function printable(value: unknown): string {
  return String(value)
    .slice(0, limits.urlLength)
    .replace(/[^ -~]/g, '?');
}

/** What an admin should know of a provider that they save, if a sign-in would fail at its first step. */
export function metadataWarning(context: Context, provider: Provider): Promise<string | undefined> {
  return discover(context, provider).then(
    () => undefined,
    (error) =>
      `Nobody can sign in through ${provider.id} while its metadata cannot be used: ${describeFailure(error)}.`,
  );
}

export function callOptions({ settings, signal }: Context) {
  return {
    signal: () => AbortSignal.any([signal, AbortSignal.timeout(CALL_MILLISECONDS)]),
    // The library's own check knows no exception for loopback, so the one below takes its place.
    [oauth.allowInsecureRequests]: true,
    [oauth.customFetch]: (url: string, init: object) =>
      isAllowedProviderUrl(settings, new URL(url))
        ? fetchOrProxy(url, init)
        : Promise.reject(new Error('It names an endpoint that is not https')),
  };
}

/** The library's messages name the check that failed and quote no token. The codes tell an admin what to mend. */
export function describeFailure(failure: unknown): string {
  if (!(failure instanceof Error)) return 'unknown';
  const { error, status, cause } = failure as Partial<oauth.ResponseBodyError>;
  const codes = [status ?? cause?.status, error ?? cause?.code].filter((code) => code && ERROR_CODE.test(String(code)));
  return codes.length > 0 ? `${failure.message} (${codes.join(' ')})` : failure.message;
}
