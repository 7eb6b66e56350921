import { Refusal } from '../../basics/errors.ts';
import { hasConsent } from '../../records/items/consent.ts';
import type { Credential } from '../../records/items/credential.ts';
import type { Caller } from '../../records/tokens/caller.ts';

/** Such as a seal that a server uses. Whoever reaches it with a service token can sign anything with it. */
export function asksForNothing({ pin, totpSeed, otp, ownerSets }: Credential): boolean {
  return !pin && !totpSeed && !otp && !ownerSets;
}

/** For an approval that no PIN or code has backed. */
export function checkConsent({ client, grant }: Caller, credential: Credential): void {
  if (hasConsent(client, grant, credential)) return;
  throw new Refusal(
    'access_denied',
    "The credential has no PIN or code, so it needs its owner's consent. Ask them to sign in again",
  );
}
