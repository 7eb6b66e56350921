import type { Preferences } from '../lib/aws/runtime/settings.ts';

// The one route table. It is data only, so that no function's bundle draws in another's handlers.

/** The endpoints of each Lambda function. A function's role allows what these need and no more. */
export const endpointsByFunction = {
  discovery: ['info', 'metadata', 'jwks', 'openapi', 'logo', 'home', 'unknownPath'],
  authorization: [
    'login',
    'revoke',
    'listCredentials',
    'credentialInfo',
    'authorize',
    'sendOtp',
    'getChallenge',
    'extendTransaction',
    'timestamp',
    'token',
    'beginByQuery',
    'beginByForm',
    'answerForm',
    'showForm',
    'showDocument',
    'providerCallback',
    'pushRequest',
    'revokeToken',
    'introspect',
    'checkTokenByQuery',
    'checkTokenByForm',
    'currentUser',
    'signIdentity',
  ],
  signing: ['signHash', 'signRaw', 'signRawBatch'],
  documents: ['signDoc', 'signPolling'],
  enrolment: [
    ...collectionEndpoints('Client'),
    ...collectionEndpoints('User'),
    ...collectionEndpoints('Credential'),
    ...collectionEndpoints('Provider'),
    ...collectionEndpoints('Authority'),
    ...collectionEndpoints('Profile'),
    'renewCredential',
    'revokeCredential',
    'caCertificate',
    'caCrl',
    'requestCertificate',
    'importCertificate',
    'selfSign',
    'createOwnCredential',
    'deleteOwnCredential',
    'inviteSigner',
    'withdrawInvitation',
    'invitePasskey',
    'listPasskeys',
    'removePasskey',
    'showPasskeyRegistration',
    'registerPasskey',
    'showInvitation',
    'answerInvitation',
    'showAccount',
    'changeAccount',
    'signInToAccount',
    'finishAccountSignIn',
    'showReset',
    'answerReset',
  ],
  audit: ['searchAudit', 'showHistory'],
} as const;

export type FunctionName = keyof typeof endpointsByFunction;
export type EndpointName<Name extends FunctionName = FunctionName> = (typeof endpointsByFunction)[Name][number];
export const functionNames = Object.keys(endpointsByFunction) as FunctionName[];

/** Whose field names and error words a route speaks. */
export type Dialect = 'csc-v1' | 'csc-v2' | 'trident-csc' | 'trident' | 'oauth' | 'admin' | 'page';
export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'ANY';

export interface Route {
  method: Method;
  /** An API Gateway resource path, such as `/admin/users/{id}`. */
  path: string;
  endpoint: EndpointName;
  dialect: Dialect;
  /** The prefix that the path was mounted under. */
  base: string;
}

type Entry = [Method, string, EndpointName, Dialect?];

export const TRIDENT_CSC_BASE = '/trustedx-resources/csc/v2';
export const TRIDENT_OAUTH_BASE = '/trustedx-authserver/oauth';
export const FORM_PATH = '/oauth2/answer';
export const DOCUMENT_PATH = '/oauth2/document';
export const PASSKEY_REGISTRATION_PATH = '/passkeys/register';

const cscBasics: Entry[] = [
  ['POST', '/info', 'info'],
  ['GET', '/info', 'info'],
  ['POST', '/auth/revoke', 'revoke'],
  ['POST', '/credentials/list', 'listCredentials'],
  ['POST', '/credentials/info', 'credentialInfo'],
  ['POST', '/signatures/signHash', 'signHash'],
  ['POST', '/signatures/timestamp', 'timestamp'],
];

const csc: Entry[] = [
  ...cscBasics,
  ['POST', '/auth/login', 'login'],
  ['POST', '/credentials/authorize', 'authorize'],
  ['POST', '/credentials/extendTransaction', 'extendTransaction'],
];

const onlyInV1: Entry[] = [['POST', '/credentials/sendOTP', 'sendOtp']];

const onlyInV2: Entry[] = [
  ['POST', '/credentials/getChallenge', 'getChallenge'],
  ['POST', '/credentials/create', 'createOwnCredential'],
  ['POST', '/credentials/delete', 'deleteOwnCredential'],
  ['POST', '/signatures/signDoc', 'signDoc'],
  ['POST', '/signatures/signPolling', 'signPolling'],
];

const authorizeAt = (path: string): Entry[] => [
  ['GET', path, 'beginByQuery', 'page'],
  ['POST', path, 'beginByForm', 'page'],
];

const checkTokenAt = (path: string): Entry[] => [
  ['GET', path, 'checkTokenByQuery'],
  ['POST', path, 'checkTokenByForm'],
];

const oauth: Entry[] = [
  ...authorizeAt('/oauth2/authorize'),
  ['POST', '/oauth2/pushed_authorize', 'pushRequest', 'oauth'],
  ['POST', '/oauth2/token', 'token', 'oauth'],
  ['POST', '/oauth2/revoke', 'revokeToken', 'oauth'],
];

const tridentOauth = (server: string): Entry[] => [
  ...authorizeAt(server),
  ['POST', `${server}/par`, 'pushRequest'],
  ['POST', `${server}/token`, 'token'],
  ['POST', `${server}/revoke`, 'revokeToken'],
  ['POST', `${server}/token/revoke`, 'revokeToken'],
];

function collectionEndpoints<Noun extends string>(noun: Noun) {
  return [`list${noun}Records`, `create${noun}`, `show${noun}`, `update${noun}`, `delete${noun}`] as const;
}

function collection(
  path: string,
  noun: 'Client' | 'User' | 'Credential' | 'Provider' | 'Authority' | 'Profile',
): Entry[] {
  const [list, create, show, update, remove] = collectionEndpoints(noun);
  return [
    ['GET', path, list],
    ['POST', path, create],
    ['GET', `${path}/{id}`, show],
    ['PATCH', `${path}/{id}`, update],
    ['DELETE', `${path}/{id}`, remove],
  ];
}

function mount(base: string, usual: Dialect, entries: Entry[]): Route[] {
  return entries.map(([method, path, endpoint, dialect = usual]) => ({
    method,
    path: `${base}${path}`,
    endpoint,
    dialect,
    base,
  }));
}

export function routesFor(v2Dialect: Preferences['v2Dialect']): Route[] {
  const tridentCsc = (base: string) => mount(base, 'trident-csc', [...cscBasics, ...oauth]);
  return [
    ...mount('/csc/v1', 'csc-v1', [...csc, ...onlyInV1]),
    // The EU wallet's Kotlin library uses only the OAuth endpoints that `info.methods` lists, and that list is this one.
    ...(v2Dialect === 'trident' ? tridentCsc('/csc/v2') : mount('/csc/v2', 'csc-v2', [...csc, ...onlyInV2, ...oauth])),
    ...mount('', 'oauth', [
      ...oauth,
      ['POST', '/oauth2/introspect', 'introspect'],
      ...checkTokenAt('/oauth2/check_token'),
      ...checkTokenAt('/oauth/check_token'),
      ['POST', '/oauth/token', 'token'],
      ['GET', '/oauth2/jwks', 'jwks'],
      ['GET', '/.well-known/oauth-authorization-server', 'metadata'],
      // RFC 8414 puts an issuer's path after the well-known name, where a stage cannot be reached. This form can.
      ['GET', '/.well-known/openid-configuration', 'metadata'],
    ]),
    ...mount('', 'page', [
      ['POST', FORM_PATH, 'answerForm'],
      ['GET', FORM_PATH, 'showForm'],
      ['GET', DOCUMENT_PATH, 'showDocument'],
      ['GET', '/oauth2/providers/{id}/callback', 'providerCallback'],
      ['GET', PASSKEY_REGISTRATION_PATH, 'showPasskeyRegistration'],
      ['POST', PASSKEY_REGISTRATION_PATH, 'registerPasskey'],
      ['GET', '/invitation', 'showInvitation'],
      ['POST', '/invitation', 'answerInvitation'],
      ['GET', '/account', 'showAccount'],
      ['POST', '/account', 'changeAccount'],
      ['POST', '/account/sign-in', 'signInToAccount'],
      ['GET', '/account/sign-in', 'finishAccountSignIn'],
      ['GET', '/account/reset', 'showReset'],
      ['POST', '/account/reset', 'answerReset'],
      ['GET', '/account/history', 'showHistory'],
    ]),
    ...tridentCsc(TRIDENT_CSC_BASE),
    ...mount(TRIDENT_OAUTH_BASE, 'oauth', [...tridentOauth(''), ...tridentOauth('/{as}')]),
    ...mount('/trustedx-resources', 'trident', [
      ['POST', '/esigp/v1/signatures/server/raw', 'signRaw'],
      ['POST', '/esigp/v1/signatures/server/raw/batch', 'signRawBatch'],
      ['GET', '/esigp/v1/sign_identities/{id}', 'signIdentity'],
      ['GET', '/openid/v1/users/me', 'currentUser'],
    ]),
    ...mount('/admin', 'admin', [
      ...collection('/clients', 'Client'),
      ...collection('/users', 'User'),
      ...collection('/credentials', 'Credential'),
      ...collection('/identity-providers', 'Provider'),
      ...collection('/authorities', 'Authority'),
      ...collection('/certificate-profiles', 'Profile'),
      ['POST', '/credentials/{id}/renew', 'renewCredential'],
      ['POST', '/credentials/{id}/revoke', 'revokeCredential'],
      ['POST', '/credentials/{id}/csr', 'requestCertificate'],
      ['PUT', '/credentials/{id}/certificate', 'importCertificate'],
      ['POST', '/credentials/{id}/self-signed', 'selfSign'],
      ['POST', '/users/{id}/invitation', 'inviteSigner'],
      ['DELETE', '/users/{id}/invitation', 'withdrawInvitation'],
      ['POST', '/users/{id}/passkey-invitation', 'invitePasskey'],
      ['GET', '/users/{id}/passkeys', 'listPasskeys'],
      ['DELETE', '/users/{id}/passkeys/{passkeyId}', 'removePasskey'],
      ['GET', '/audit', 'searchAudit'],
    ]),
    ...mount('', 'admin', [
      ['GET', '/', 'home'],
      ['GET', '/openapi.json', 'openapi'],
      ['GET', '/logo', 'logo'],
      ['GET', '/ca/certificate', 'caCertificate'],
      ['GET', '/ca/crl', 'caCrl'],
      ['ANY', '/{proxy+}', 'unknownPath'],
    ]),
  ];
}

export function functionOf({ endpoint }: Route): FunctionName {
  const owner = functionNames.find((name) => (endpointsByFunction[name] as readonly string[]).includes(endpoint));
  if (!owner) throw new Error(`No function serves ${endpoint}`);
  return owner;
}

/**
 * A gateway path takes two of the 500 resources that a stack may have. So that two services still fit into one stack,
 * these functions get their routes under these prefixes through one greedy path, and tell them apart themselves.
 */
export const greedyPrefixes: Partial<Record<FunctionName, string>> = {
  authorization: '/trustedx-authserver',
  enrolment: '/admin',
};

function gatewayPathOf(route: Route): string {
  const prefix = greedyPrefixes[functionOf(route)];
  return prefix && route.path.startsWith(`${prefix}/`) ? `${prefix}/{proxy+}` : route.path;
}

/** Each of the gateway's paths goes whole to one function, which answers a wrong method and CORS preflights itself. */
export function functionsByPath(routes: Route[]): Map<string, FunctionName> {
  return new Map(routes.map((route) => [gatewayPathOf(route), functionOf(route)]));
}
