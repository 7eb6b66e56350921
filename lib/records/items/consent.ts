import { type Client, LOGIN_CLIENT_ID, mayActFor } from './client.ts';
import type { Credential } from './credential.ts';
import type { Grant } from './grant.ts';

/** A credential as it is now, or as an approval remembers it. */
type Named = Pick<Credential, 'credentialID' | 'policyEpoch' | 'userID'>;

/** No consent is needed where an admin has listed the user, or where the user gave the application their password. */
export function needsConsent(client: Client, userID: string): boolean {
  return client.clientId !== LOGIN_CLIENT_ID && !mayActFor(client, userID);
}

/** How a grant names a credential that its user consented to. The consent ends with whatever would end a SAD. */
export function consentName({ credentialID, policyEpoch }: Named): string {
  return `${credentialID} ${policyEpoch}`;
}

export function hasConsent(client: Client, grant: Grant | undefined, credential: Named): boolean {
  return !needsConsent(client, credential.userID) || grant?.consented?.includes(consentName(credential)) === true;
}
