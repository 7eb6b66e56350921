import type { Context } from '../aws/context.ts';
import { limits } from '../basics/limits.ts';
import { asksForNothing } from '../credentials/consent.ts';
import { usableCredentialsOf } from '../credentials/find.ts';
import { isOwnedBy, unknownCredential } from '../credentials/ownership.ts';
import { needsConsent } from '../records/consent.ts';
import { type Credential, credentialKey } from '../records/credential.ts';
import type { CredentialChange } from '../records/grant.ts';
import type { User } from '../records/user.ts';
import { readItem } from '../store/read.ts';
import type { Interaction } from './interaction.ts';
import { offerFingerprint } from './offer.ts';

/** What a token would let its client do that goes beyond knowing who the user is. The page is worded by `purpose`. */
export interface Consent {
  purpose: 'signing' | CredentialChange['scope'];
  /** The credentials that it concerns. */
  credentials: Credential[];
}

/** What the user must agree to before the request gets its code, if anything. It refuses another's credential. */
export async function consentFor(context: Context, interaction: Interaction, user: User): Promise<Consent | undefined> {
  const { client, request } = interaction;
  if (request.change) return consentToChange(context, request.change, user);
  if (!request.scopes.includes('service') || !needsConsent(client, user.userID)) return undefined;
  const isOpen = (each: Credential) => each.authMode === 'explicit' && asksForNothing(each);
  const { items } = await usableCredentialsOf(context, user, { maxResults: limits.unpagedList }, isOpen);
  return items.length > 0 ? { purpose: 'signing', credentials: items } : undefined;
}

async function consentToChange(context: Context, { scope, credentialID }: CredentialChange, user: User) {
  if (credentialID === undefined) return { purpose: scope, credentials: [] };
  const credential = await readItem(context, credentialKey(credentialID));
  if (!credential || !isOwnedBy(credential, user)) throw unknownCredential();
  return { purpose: scope, credentials: [credential] };
}

export function consentFingerprint({ credentials }: Consent): string {
  return offerFingerprint(credentials.map((credential) => ({ credential })));
}
