import type { Context } from '../aws/context.ts';
import { Refusal } from '../basics/errors.ts';
import { limits } from '../basics/limits.ts';
import { identityLink, linkedUser } from '../records/links.ts';
import type { Provider } from '../records/provider.ts';
import type { User } from '../records/user.ts';

export type Claims = Record<string, unknown>;

const scopes = new Map(Object.entries({ sub: 'openid', email: 'openid email', phone_number: 'openid phone' }));

/** Anybody can type these in at a provider, so they count only with the claim that says that it checked them. */
const verifiedBy = new Map(Object.entries({ email: 'email_verified', phone_number: 'phone_number_verified' }));

export function scopeFor({ userClaim }: Provider): string {
  return scopes.get(userClaim) ?? 'openid profile';
}

/** Some providers keep part of this for their UserInfo endpoint. */
export function namesUser({ userClaim }: Provider, claims: Claims): boolean {
  return [userClaim, verifiedBy.get(userClaim) ?? userClaim].every((name) => Object.hasOwn(claims, name));
}

export async function userFor(context: Context, { id, userClaim }: Provider, claims: Claims): Promise<User> {
  const flag = verifiedBy.get(userClaim);
  // Cognito sends the flag as text.
  if (flag && claims[flag] !== true && claims[flag] !== 'true') {
    throw notLinked(`The provider ${id} has not verified this ${userClaim}`);
  }
  const subject = claims[userClaim];
  if (typeof subject !== 'string') throw notLinked(`The provider ${id} sent no ${userClaim} as text`);
  const user = await linkedUser(context, identityLink({ provider: id, subject }));
  if (user?.status === 'enabled') return user;
  // Where each client gets its own `sub`, this page is the one place where an admin can learn it.
  throw notLinked(`No enabled user is linked to the ${userClaim} ${subject.slice(0, limits.nameLength)} at ${id}`);
}

function notLinked(message: string): Refusal {
  return new Refusal('identity_not_linked', message);
}
