import { Refusal } from '../basics/errors.ts';
import { type Client, LOGIN_CLIENT_ID, mayActFor } from '../records/client.ts';
import type { Credential } from '../records/credential.ts';
import type { Caller } from '../tokens/caller.ts';

/** Such as a seal that a server uses. Whoever reaches it with a service token can sign anything with it. */
export function asksForNothing({ pin, totpSeed, otp, ownerSets }: Credential): boolean {
  return !pin && !totpSeed && !otp && !ownerSets;
}

/** No consent is needed where an admin has listed the user, or where the user gave the application their password. */
export function needsConsent(client: Client, userID: string): boolean {
  return client.clientId !== LOGIN_CLIENT_ID && !mayActFor(client, userID);
}

/** How a grant names a credential that its user consented to. The consent ends with whatever would end a SAD. */
export function consentName({ credentialID, policyEpoch }: Credential): string {
  return `${credentialID} ${policyEpoch}`;
}

/** For an approval that no PIN or code has backed. */
export function checkConsent({ client, grant }: Caller, credential: Credential): void {
  if (!needsConsent(client, credential.userID) || grant?.consented?.includes(consentName(credential))) return;
  throw new Refusal(
    'access_denied',
    "The credential has no PIN or code, so it needs its owner's consent. Ask them to sign in again",
  );
}
