import { type EndpointName, type Route, TRIDENT_CSC_BASE, TRIDENT_OAUTH_BASE } from '../routes.ts';

// A generated client has a method for each operation id, and usually a class for each tag.

/** The endpoints whose name in the code would not tell a reader what they do. */
const publicNames: Partial<Record<EndpointName, string>> = {
  info: 'getInfo',
  revoke: 'revokeAccess',
  credentialInfo: 'getCredentialInfo',
  listCredentialRecords: 'listAllCredentials',
  listClientRecords: 'listClients',
  listUserRecords: 'listUsers',
  listProviderRecords: 'listProviders',
  listAuthorityRecords: 'listAuthorities',
  listProfileRecords: 'listProfiles',
  token: 'requestToken',
  beginByQuery: 'startAuthorization',
  beginByForm: 'startAuthorizationByPost',
  pushRequest: 'pushAuthorizationRequest',
  checkTokenByQuery: 'checkToken',
  checkTokenByForm: 'checkTokenByPost',
  metadata: 'getMetadata',
  jwks: 'getJwks',
  currentUser: 'getCurrentUser',
  signIdentity: 'getSignIdentity',
  home: 'getLinks',
  openapi: 'getOpenapi',
  logo: 'getLogo',
  caCertificate: 'getCaCertificate',
  caCrl: 'getCaCrl',
};

export const publicNameOf = (endpoint: EndpointName) => publicNames[endpoint] ?? endpoint;

/** Many endpoints are served at several paths. The usual path gets the plain name, and these get a suffix. */
const suffixesByPrefix: [string, string][] = [
  ['/csc/v1/', 'V1'],
  ['/csc/v2/oauth2/', 'UnderCsc'],
  ['/oauth/', 'Alison'],
  ['/.well-known/openid-configuration', 'AsOpenid'],
  [TRIDENT_CSC_BASE, 'TridentCsc'],
  [`${TRIDENT_OAUTH_BASE}/{as}`, 'TridentNamedServer'],
  [TRIDENT_OAUTH_BASE, 'Trident'],
];

export function operationIdOf({ method, path, endpoint }: Route): string {
  const [, suffix = ''] = suffixesByPrefix.find(([prefix]) => path.startsWith(prefix)) ?? [];
  const byPost = endpoint === 'info' && method === 'POST' ? 'ByPost' : '';
  const longPath = path.endsWith('/token/revoke') ? 'LongPath' : '';
  return `${publicNameOf(endpoint)}${byPost}${suffix}${longPath}`;
}

const tagDescriptions = {
  CSC: 'The CSC API, version 2: credentials, approvals, signatures and time stamps.',
  'CSC v1': 'The CSC API, version 1.0.4.0.',
  OAuth: 'Tokens, and the authorization server.',
  Admin: 'Clients, users, credentials, identity providers, certificate authorities and the audit trail.',
  Service: 'What anybody may read.',
  TRIDENT: 'The paths that applications written for Entrust TRIDENT call.',
  Pages: 'HTML for a browser. An application sends people there, and does not call these itself.',
};

export const tags = Object.entries(tagDescriptions).map(([name, description]) => ({ name, description }));

export function tagOf({ path, base, dialect }: Route): keyof typeof tagDescriptions {
  if (dialect === 'page') return 'Pages';
  if (path.startsWith('/trustedx-')) return 'TRIDENT';
  if (dialect === 'oauth') return 'OAuth';
  if (dialect === 'admin') return base === '/admin' ? 'Admin' : 'Service';
  return dialect === 'csc-v1' ? 'CSC v1' : 'CSC';
}
