import { newAuthority, newProfile, newProfileSigner } from './profiles.ts';
import { type Tenant, unique } from './tenant.ts';

/** The examples of `routeExamples` for authorities and profiles. `collection` is its maker of five examples. */
export async function authorityExamples(tenant: Tenant, collection, secret: string) {
  const cmp = { type: 'cmp', url: tenant.baseUrl, reference: 'signing', secret };
  const [profile, authority] = [await newProfile(tenant), await newAuthority(tenant, cmp)];
  const onNewCredential = async (json) => ({
    token: tenant.adminToken,
    at: { id: (await newProfileSigner(tenant, profile)).credentialID },
    json,
  });
  const terms = { authority, subject: 'CN={name},O=Example', validity: 86_400, certificatePolicy: '2.999.1' };
  return {
    caCertificate: () => ({}),
    caCrl: () => ({}),
    renewCredential: () => onNewCredential({}),
    revokeCredential: () => onNewCredential({ reason: 'superseded' }),
    ...collection('Authority', '/authorities', 'id', () => ({ id: unique('ca'), ...cmp }), { reference: 'b', secret }),
    ...collection('Profile', '/certificate-profiles', 'id', () => ({ id: unique('profile'), ...terms }), {
      ...terms,
      credential: { multisign: 2, pin: secret },
    }),
  };
}
