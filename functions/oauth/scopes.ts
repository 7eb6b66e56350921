import type { ClientScope } from '../../lib/access/oauth/clients/client-credentials.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { adminScopes } from '../../lib/records/items/client.ts';

const SEAT = 'seat:';

export function splitScopes(scope = ''): string[] {
  if (scope.length > limits.urlLength) throw new Refusal('invalid_scope', 'The scope is too long');
  return [...new Set(scope.split(' ').filter(Boolean))];
}

/** `tenant:` is read and dropped: a deployment is one tenant, and a seat is a whole `userID`. */
export function readClientScope(scope: string | undefined): ClientScope | undefined {
  const scopes = splitScopes(scope).filter((each) => !each.startsWith('tenant:'));
  if (scopes.length === 0) return undefined;
  const adminScope = adminScopes.find((each) => each === scopes[0]);
  if (scopes.length === 1 && adminScope) return { scope: adminScope };
  const [seat, ...others] = scopes.filter((each) => each !== 'service');
  if (others.length === 0 && (seat === undefined || seat.startsWith(SEAT))) {
    return { scope: 'service', userID: seat?.slice(SEAT.length) };
  }
  throw new Refusal(
    'invalid_scope',
    'With client_credentials the scope is one of service, seat:<userID>, admin and audit',
  );
}
