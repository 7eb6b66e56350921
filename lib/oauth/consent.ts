import type { Context } from '../aws/context.ts';
import { limits } from '../basics/limits.ts';
import { asksForNothing, needsConsent } from '../credentials/consent.ts';
import { usableCredentialsOf } from '../credentials/find.ts';
import type { Credential } from '../records/credential.ts';
import type { User } from '../records/user.ts';
import type { Interaction } from './interaction.ts';
import { offerFingerprint } from './offer.ts';

/** What a token would let its client do that goes beyond knowing who the user is. The page is worded by `purpose`. */
export interface Consent {
  purpose: 'signing';
  /** The credentials that it concerns. */
  credentials: Credential[];
}

/** What the user must agree to before the request gets its code, if anything. */
export async function consentFor(context: Context, interaction: Interaction, user: User): Promise<Consent | undefined> {
  const { client, request } = interaction;
  if (!request.scopes.includes('service') || !needsConsent(client, user.userID)) return undefined;
  const isOpen = (each: Credential) => each.authMode === 'explicit' && asksForNothing(each);
  const { items } = await usableCredentialsOf(context, user, { maxResults: limits.unpagedList }, isOpen);
  return items.length > 0 ? { purpose: 'signing', credentials: items } : undefined;
}

export function consentFingerprint({ credentials }: Consent): string {
  return offerFingerprint(credentials.map((credential) => ({ credential })));
}
