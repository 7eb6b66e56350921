import { randomBytes } from 'node:crypto';
import { LOOPBACK_REDIRECT_URI } from '../../../client/browser/loopback.ts';
import type { CredentialView } from '../../../functions/admin/credential-view.ts';
import { isRefusal } from '../../../lib/basics/errors.ts';
import { randomSecret } from '../../input/secrets.ts';
import { type AdminApi, pathOf } from '../../service/admin-api.ts';
import { checkSavable, readProfile, saveProfile } from '../../service/profile.ts';
import { misuse } from '../../terminal/failure.ts';

const OWN_CLIENT = /^kms-csc-sign-[\da-f]{8}$/;

/** Returns the profile's file, once it is known that a signer for this user can be saved there. */
export function checkUsable({ connection: { profileFile } }: AdminApi, userID: string): string {
  if (!profileFile) throw misuse('There is no profile to remember it in. Pass --credential to sign instead.');
  if (userID.includes('*')) throw misuse(`On a client's list, ${userID} would match other users too.`);
  checkSavable(profileFile);
  return profileFile;
}

/** Makes `sign` use the credential, through a client that may act for its owner and nobody else. */
export async function useCredential(api: AdminApi, { userID, credentialID }: CredentialView) {
  const file = checkUsable(api, userID);
  const profile = (await readProfile(file)) ?? { baseUrl: api.connection.baseUrl };
  const client = { clientId: `kms-csc-sign-${randomBytes(4).toString('hex')}`, clientSecret: randomSecret() };
  const json = {
    ...client,
    name: 'kms-csc command line',
    authorizedGrantTypes: ['client_credentials', 'authorization_code'],
    accessTokenValidity: 3600,
    redirectUris: [LOOPBACK_REDIRECT_URI],
    scopes: ['service', 'credential'],
    users: [userID],
  };
  await api.call('POST', 'clients', { json });
  saveProfile(file, { ...profile, signer: { ...client, userID, credentialID } });

  // A new client each time, so that a copy of the old profile gains nothing. One that an admin chose is left alone.
  const replaced = profile.signer?.clientId;
  if (replaced && OWN_CLIENT.test(replaced)) {
    await api.call('DELETE', pathOf('clients', replaced)).catch((error) => {
      if (!isRefusal(error, 'not_found')) throw error;
    });
  }
  return { clientId: client.clientId, userID, credentialID, profile: file };
}
