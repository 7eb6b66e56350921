import type { Context } from '../../lib/aws/runtime/context.ts';
import { decodeBase64 } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { decodeText } from '../../lib/basics/spellings.ts';
import type { ActorContext } from '../../lib/directory/editing/actor.ts';
import { actingAs } from '../../lib/directory/editing/actor.ts';
import { authenticateAdmin } from '../../lib/records/tokens/caller.ts';
import { type BearerClaims, readBearer } from '../../lib/records/tokens/claims.ts';
import type { HttpRequest } from './request.ts';

/** How an endpoint learns who is calling. It runs before the body is read. */
export interface Authentication<Who> {
  scheme: 'none' | 'bearer' | 'admin' | 'client' | 'password';
  check(context: Context, request: HttpRequest): Promise<Who> | Who;
}

/** For endpoints whose credentials may be in the body, which check them themselves. */
export function unchecked(scheme: Authentication<undefined>['scheme']): Authentication<undefined> {
  return { scheme, check: () => undefined };
}

export const anyone = unchecked('none');

/** Only decrypts the token. The rule that is called next checks it against the tables, in its one read. */
export const bearerToken: Authentication<BearerClaims> = {
  scheme: 'bearer',
  check(context, request) {
    const header = request.header('authorization');
    if (header === undefined) throw new Refusal('authorization_missing', 'The Authorization header is missing');
    const token = /^Bearer +(\S+)$/i.exec(header.trim())?.[1];
    if (!token) throw new Refusal('authorization_malformed', 'Malformed authorization header.');
    return readBearer(context, token);
  },
};

export const adminToken: Authentication<ActorContext> = {
  scheme: 'admin',
  async check(context, request) {
    const { clientId } = await authenticateAdmin(context, await bearerToken.check(context, request));
    return actingAs(context, { role: 'admin', clientId });
  },
};

export const auditToken: Authentication<unknown> = {
  scheme: 'admin',
  check: async (context, request) =>
    authenticateAdmin(context, await bearerToken.check(context, request), ['admin', 'audit']),
};

/** The decoded text of a Basic header. Undefined when there is none, or it is not base64. */
export function basicCredentials(request: HttpRequest): string | undefined {
  const encoded = /^Basic +(\S+)$/i.exec(request.header('authorization')?.trim() ?? '')?.[1];
  const bytes = encoded === undefined ? undefined : decodeBase64(encoded);
  return bytes && decodeText(bytes);
}

export function splitAtColon(credentials: string): [string, string] | undefined {
  const colon = credentials.indexOf(':');
  return colon < 0 ? undefined : [credentials.slice(0, colon), credentials.slice(colon + 1)];
}
