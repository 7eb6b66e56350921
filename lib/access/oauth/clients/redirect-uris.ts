import { invalidParameter } from '../../../basics/errors.ts';
import { isLoopback } from '../../../basics/loopback.ts';
import type { Client } from '../../../records/items/client.ts';

const unsafeSchemes = ['javascript:', 'data:', 'vbscript:', 'file:', 'blob:', 'about:', 'ftp:', 'ws:', 'wss:'];
const LOOPBACK_WITH_PORT = /^(http:\/\/(?:127\.0\.0\.1|\[::1\]|localhost)):\d{1,5}(?=[/?]|$)/;

/** HTTPS, loopback HTTP, or an app's own scheme (RFC 9700, 2.6 and RFC 8252). */
export function checkRedirectUri(uri: string): void {
  const refuse = (cause: string) => invalidParameter('redirectUris', cause);
  if (!/^[!-~]+$/.test(uri) || !URL.canParse(uri)) throw refuse('each must be an absolute, percent-encoded URI');
  if (uri.includes('#')) throw refuse('a redirect URI has no fragment');
  const url = new URL(uri);
  if (url.username || url.password) throw refuse('a redirect URI has no user name or password');
  if (url.protocol === 'http:' && !isLoopback(url)) throw refuse('http is allowed only on loopback. Use https');
  if (unsafeSchemes.includes(url.protocol)) throw refuse(`the scheme ${url.protocol} is not allowed`);
}

export function redirectUriFor(client: Client, sent: string | undefined): string {
  const uri = sent ?? client.redirectUris[0];
  if (uri === undefined) throw invalidParameter('redirect_uri', 'the client has none registered');
  if (isRegistered(client, uri)) return uri;
  throw invalidParameter('redirect_uri', 'it is not registered for this client');
}

/**
 * URIs are compared exactly. Only a native app, which cannot know its loopback port in advance, may vary that: a public
 * client, or one that registered the URI without a port.
 */
export function isRegistered(client: Client, uri: string): boolean {
  const withoutPort = (text: string) => text.replace(LOOPBACK_WITH_PORT, '$1');
  const matches = (registered: string) =>
    registered === uri || (client.public ? withoutPort(registered) : registered) === withoutPort(uri);
  return client.redirectUris.some(matches) && URL.canParse(uri);
}
