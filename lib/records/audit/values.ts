/** Stands in the trail for the value of a secret that was set. */
export const SECRET = '(secret)';

export const secretMembers = ['clientSecret', 'password', 'pin', 'secret', 'totpSeed'];

/** A member that is on neither list gets no value in the trail, so a new secret cannot reach it by an oversight. */
export const openMembers = [
  ...['status', 'name', 'description'],
  // Clients
  ...['public', 'jwks', 'authorizedGrantTypes', 'accessTokenValidity', 'redirectUris', 'users', 'scopes'],
  ...['requireAccountToken', 'oldSecretValidFor'],
  // Users
  ...['email', 'phone', 'language', 'identities'],
  // Credentials
  ...['keySpec', 'keyOrigin', 'authMode', 'rawScope', 'SCAL', 'multisign', 'totp', 'otp', 'passkey', 'ownerSets'],
  ...['signatureQualifier', 'certificateProfile', 'locked', 'requireDocuments', 'replaces'],
  // Identity providers
  ...['issuer', 'discoveryUrl', 'clientId', 'userClaim', 'tokenEndpointAuthMethod', 'createUsers'],
  // Authorities and certificate profiles
  ...['type', 'arn', 'url', 'reference', 'authority', 'subject', 'validity', 'renew', 'certificatePolicy'],
  ...['selfService', 'perUser', 'keyOnDemand', 'spareKeys', 'keysPerDay'],
];

/** What the trail may keep of a change or of a new item. `null` is a member that was removed. */
export function valuesForTrail(members: object): Record<string, unknown> {
  const kept = Object.entries(members).flatMap(([name, value]): [string, unknown][] => {
    if (value === undefined) return [];
    if (secretMembers.includes(name)) return [[name, value ? SECRET : null]];
    // A profile's defaults may hold a PIN.
    if (name === 'credential') return [[name, valuesForTrail(value)]];
    return openMembers.includes(name) ? [[name, value]] : [];
  });
  return Object.fromEntries(kept);
}
