import type { Context } from '../../aws/runtime/context.ts';
import { EMAIL_ADDRESS, PHONE_NUMBER } from '../../basics/addresses.ts';
import { invalidParameter, Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { auditSparingly } from '../../records/audit/sparingly.ts';
import { identityLink, linkedUser } from '../../records/items/links.ts';
import type { Provider } from '../../records/items/provider.ts';
import { providerMethod } from '../../records/items/sign-in.ts';
import type { User } from '../../records/items/user.ts';

export type Claims = Record<string, unknown>;

const scopes = new Map(Object.entries({ sub: 'openid', email: 'openid email', phone_number: 'openid phone' }));

/** Anybody can type these in at a provider, so they count only with the claim that says that it checked them. */
const verifiedBy = new Map(Object.entries({ email: 'email_verified', phone_number: 'phone_number_verified' }));

export function scopeFor({ userClaim, createUsers }: Provider): string {
  const scope = scopes.get(userClaim) ?? 'openid profile';
  return createUsers ? [...new Set([...scope.split(' '), 'profile', 'email'])].join(' ') : scope;
}

/** Some providers keep part of this for their UserInfo endpoint. */
export function namesUser({ userClaim }: Provider, claims: Claims): boolean {
  return [userClaim, verifiedBy.get(userClaim) ?? userClaim].every((name) => Object.hasOwn(claims, name));
}

/** Whether the claims have what a new user is made from, where the provider makes users. */
export function describesUser({ createUsers }: Provider, claims: Claims): boolean {
  return !createUsers || ['name', 'email', 'email_verified'].every((name) => Object.hasOwn(claims, name));
}

/** UserInfo adds to an ID token that names the user, but does not change whom it names. */
export function withUserInfo({ userClaim }: Provider, claims: Claims, userInfo: Claims): Claims {
  const naming = [userClaim, verifiedBy.get(userClaim) ?? userClaim].map((name) => [name, claims[name]]);
  return { ...claims, ...userInfo, ...Object.fromEntries(naming) };
}

function isVerified(claims: Claims, name: string): boolean {
  const flag = verifiedBy.get(name);
  // Cognito sends the flag as text.
  return !flag || claims[flag] === true || claims[flag] === 'true';
}

export function subjectIn({ id, userClaim }: Provider, claims: Claims): string {
  if (!isVerified(claims, userClaim)) throw notLinked(`The provider ${id} has not verified this ${userClaim}`);
  const subject = claims[userClaim];
  if (typeof subject !== 'string') throw notLinked(`The provider ${id} sent no ${userClaim} as text`);
  return subject;
}

export async function userFor(context: Context, provider: Provider, claims: Claims): Promise<User> {
  const { id, userClaim } = provider;
  const subject = subjectIn(provider, claims);
  const user = await linkedUser(context, identityLink({ provider: id, subject }));
  if (user?.status === 'enabled') return user;
  const attempt = { operation: 'sign-in', method: providerMethod(id), userID: user?.userID };
  // A disabled user has a limit of their own, so that strangers at the provider cannot hide their attempts.
  const counted = user ? `sign-in ${user.userID}` : `provider ${id}`;
  await auditSparingly(context, counted, { event: 'refused', ...attempt, reason: 'identity_not_linked' });
  // Where each client gets its own `sub`, this page is the one place where an admin can learn it.
  throw notLinked(`No enabled user is linked to the ${userClaim} ${subject.slice(0, limits.nameLength)} at ${id}`);
}

/** The subject becomes the user's id. A claim that is unverified or malformed is left out. */
export function newUserFrom(userID: string, claims: Claims) {
  const isUnfit =
    userID.length > limits.identifierLength || userID !== userID.trim() || /^\.{0,2}$|\p{C}/u.test(userID);
  if (isUnfit) throw invalidParameter('userClaim', 'its value cannot be a userID');
  const text = (name: string, form: RegExp) => {
    const value = claims[name];
    const fits = typeof value === 'string' && value.length <= limits.nameLength && form.test(value);
    return fits && isVerified(claims, name) ? value : undefined;
  };
  const name = text('name', /\S/);
  return { userID, name, email: text('email', EMAIL_ADDRESS), phone: text('phone_number', PHONE_NUMBER) };
}

export function notLinked(message: string): Refusal {
  return new Refusal('identity_not_linked', message);
}
