import type { Context } from '../../../aws/runtime/context.ts';
import { readItem } from '../../../aws/store/read.ts';
import { limits } from '../../../basics/limits.ts';
import { needsConsent } from '../../../records/items/consent.ts';
import { type Credential, credentialKey } from '../../../records/items/credential.ts';
import type { CredentialChange } from '../../../records/items/grant.ts';
import type { User } from '../../../records/items/user.ts';
import { asksForNothing } from '../../../signing/who-may-sign/consent.ts';
import { usableCredentialsOf } from '../../../signing/who-may-sign/find.ts';
import { isOwnedBy, unknownCredential } from '../../../signing/who-may-sign/ownership.ts';
import type { Interaction } from '../requests/interaction.ts';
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
