import { randomInt } from 'node:crypto';
import { ok } from './http.ts';
import { newOAuthApp } from './oauth-app.ts';
import { newProfile } from './profiles.ts';
import type { Tenant } from './tenant.ts';

const scopes = ['service', 'credential', 'credential-creation', 'credential-deletion'];

/** An application that may create and delete its user's credentials, and a profile that is open to it. */
export async function newSelfServiceApp(tenant: Tenant, profileFields = {}) {
  const certificatePolicy = `1.3.6.1.4.1.32473.${randomInt(1e9)}`;
  const subject = 'CN={userID},O=Example';
  const profile = await newProfile(tenant, { selfService: true, certificatePolicy, subject, ...profileFields });
  const app = await newOAuthApp(tenant, {}, { scopes });
  const tokenFor = async (query): Promise<string> => (await app.tokens(query)).access_token;
  const creationToken = () => tokenFor({ scope: 'credential-creation' });
  const creation = { credentialCreationRequest: { certificatePolicy } };
  const create = (token: string, json = {}) =>
    tenant.call('/csc/v2/credentials/create', { token, json: { ...creation, ...json } });
  return {
    ...app,
    profile,
    certificatePolicy,
    creation,
    tokenFor,
    creationToken,
    create,
    created: async (): Promise<string> => (await ok(create(await creationToken()))).credentialID,
    deletionToken: (credentialID: string) => tokenFor({ scope: 'credential-deletion', credentialID }),
    remove: (token: string, credentialDeletionRequest) =>
      tenant.call('/csc/v2/credentials/delete', { token, json: { credentialDeletionRequest } }),
    async fromProfile() {
      const { items } = await ok(tenant.admin('GET', `/credentials?userID=${encodeURIComponent(app.user.userID)}`));
      return items.filter(({ certificateProfile }) => certificateProfile === profile);
    },
  };
}

export function selfServiceExamples(tenant: Tenant) {
  let shared: ReturnType<typeof newSelfServiceApp> | undefined;
  const sharedApp = () => {
    shared ??= newSelfServiceApp(tenant, { perUser: 100 });
    return shared;
  };
  return {
    async createOwnCredential() {
      const app = await sharedApp();
      return { token: await app.creationToken(), json: app.creation };
    },
    async deleteOwnCredential() {
      const app = await sharedApp();
      const credentialID = await app.created();
      const credentialDeletionRequest = { credentialID, revoke: true, revocationReason: 5 };
      return { token: await app.deletionToken(credentialID), json: { credentialDeletionRequest } };
    },
  };
}
