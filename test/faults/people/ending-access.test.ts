import { afterEach, expect, test, vi } from 'vitest';
import { useSandbox } from '../../support/deployment.ts';
import { ok } from '../../support/http.ts';
import { passkeysPath, registerPasskey } from '../../support/passkeys.ts';
import { unique } from '../../support/tenant.ts';
import { type AccessName, grantEverything, newParties, type Parties } from './kinds-of-access.ts';

const tenant = useSandbox();
afterEach(() => vi.restoreAllMocks());

const browserSads: AccessName[] = ['code for a SAD', 'browser SAD'];
const signInTokens: AccessName[] = ['code', 'access token', 'refresh token'];
const grants: AccessName[] = [...signInTokens, ...browserSads, 'sign-in SAD'];
const signIns: AccessName[] = ['session', 'open form', ...grants];
const ownTokens: AccessName[] = ['client token', 'client SAD'];
const sads: AccessName[] = [...browserSads, 'sign-in SAD', 'client SAD'];
const ofUser: AccessName[] = [...signIns, 'invitation'];
const ofClient: AccessName[] = ['pushed request', 'open form', ...grants, ...ownTokens];
const ofCredentials: AccessName[] = ['open form', ...sads];

type Step = (parties: Parties) => unknown;

const collections = {
  user: ({ user }) => ['/users', user, user.userID],
  client: ({ client }) => ['/clients', client, client.clientId],
  provider: ({ provider }) => ['/identity-providers', provider, provider.id],
};

function patch(kind: keyof typeof collections, changes: object | ((parties: Parties) => object)): Step {
  return async (parties) => {
    const [path, member, id] = collections[kind](parties);
    const json = typeof changes === 'function' ? changes(parties) : changes;
    await ok(tenant.admin('PATCH', `${path}/${id}`, json));
    Object.assign(member, json);
  };
}

const remove = (kind: keyof typeof collections) => (parties) => {
  const [path, , id] = collections[kind](parties);
  return ok(tenant.admin('DELETE', `${path}/${id}`));
};
const remake = (kind: keyof typeof collections) => (parties) => {
  const [path, member] = collections[kind](parties);
  return ok(tenant.admin('POST', path, member));
};
const onCredentials =
  (method: string, path: string, json?: object): Step =>
  ({ credentialIDs }) =>
    Promise.all(credentialIDs.map((id) => ok(tenant.admin(method, `/credentials/${id}${path}`, json))));
const passwordsOff = () => vi.spyOn(tenant.sandbox.service.settings, 'passwordSignIn', 'get').mockReturnValue(false);
const [disabled, enabled] = [{ status: 'disabled' }, { status: 'enabled' }];

interface Row {
  steps: Step[];
  ends: AccessName[];
  signIn?: 'password';
  before?: Step;
}

/** Every change, with all that it ends. Whatever a row does not list must go on working. */
const table: Record<string, Row> = {
  'new names and a renewal': {
    steps: [
      ...(['user', 'client', 'provider'] as const).map((kind) => patch(kind, { name: 'Renamed' })),
      onCredentials('POST', '/self-signed', { subject: 'CN=Private' }),
    ],
    ends: [],
  },

  'a new password': { steps: [patch('user', { password: unique('password') })], ends: ofUser },
  'an identity unlinked': { steps: [patch('user', { identities: [] })], ends: ofUser },
  'a passkey removed': {
    before: async (parties) => Object.assign(parties, { device: await registerPasskey(tenant, parties.user.userID) }),
    steps: [({ user, device }) => ok(tenant.admin('DELETE', `${passkeysPath(user.userID)}/${device.id}`))],
    ends: ofUser,
  },
  'the invitation withdrawn': {
    steps: [({ user }) => ok(tenant.admin('DELETE', `/users/${user.userID}/invitation`))],
    ends: ['invitation'],
  },
  'the user disabled': { steps: [patch('user', disabled)], ends: [...ofUser, ...ownTokens] },
  'the user disabled and enabled': { steps: [patch('user', disabled), patch('user', enabled)], ends: ofUser },
  'the user deleted and made again': { steps: [remove('user'), remake('user')], ends: [...ofUser, ...ownTokens] },

  'the provider disabled': { steps: [patch('provider', disabled)], ends: signIns },
  'the provider disabled and enabled': {
    steps: [patch('provider', disabled), patch('provider', enabled)],
    ends: signIns,
  },
  'the provider deleted': { steps: [remove('provider')], ends: signIns },
  'the provider deleted and made again': { steps: [remove('provider'), remake('provider')], ends: signIns },
  'another issuer': {
    steps: [patch('provider', ({ provider: { issuer } }) => ({ issuer: `${issuer}/other`, clientSecret: 'other' }))],
    ends: signIns,
  },
  'another userClaim': { steps: [patch('provider', { userClaim: 'email' })], ends: signIns },
  'passwords off, after a sign-in by provider': { steps: [passwordsOff], ends: [] },
  'passwords off, after a sign-in by password': { signIn: 'password', steps: [passwordsOff], ends: signIns },
  'the provider deleted, after a sign-in by password': { signIn: 'password', steps: [remove('provider')], ends: [] },

  'the client disabled': { steps: [patch('client', disabled)], ends: ofClient },
  'the client disabled and enabled': { steps: [patch('client', disabled), patch('client', enabled)], ends: [] },
  'the client deleted and made again': { steps: [remove('client'), remake('client')], ends: ofClient },
  'a new client secret': { steps: [patch('client', { clientSecret: unique('secret') })], ends: ofClient },
  "the user off the client's list": { steps: [patch('client', { users: [] })], ends: ownTokens },
  'the redirect URI removed': {
    steps: [patch('client', { redirectUris: ['https://other.example.com/'] })],
    ends: ['pushed request', 'open form', 'code', 'code for a SAD'],
  },
  'the scope service removed': {
    steps: [patch('client', { scopes: ['credential'] })],
    ends: [...signInTokens, 'client token'],
  },
  'the scope credential removed': {
    steps: [patch('client', { scopes: ['service'] })],
    ends: ['pushed request', 'open form', ...browserSads],
  },
  'only client_credentials left': {
    steps: [patch('client', { authorizedGrantTypes: ['client_credentials'] })],
    ends: ['pushed request', 'open form', ...grants],
  },
  'only authorization_code left': {
    steps: [patch('client', { authorizedGrantTypes: ['authorization_code'] })],
    ends: ['refresh token', ...ownTokens],
  },

  'a new PIN': { steps: [onCredentials('PATCH', '', { pin: '135791' })], ends: ofCredentials },
  'another subject': {
    steps: [onCredentials('POST', '/self-signed', { subject: 'CN=Director' })],
    ends: ofCredentials,
  },
  'another subject, and the first again': {
    steps: ['CN=Director', 'CN=Private'].map((subject) => onCredentials('POST', '/self-signed', { subject })),
    ends: ofCredentials,
  },
  'another signatureQualifier': {
    steps: [onCredentials('PATCH', '', { signatureQualifier: 'eu_eidas_aeseal' })],
    ends: ['open form', ...browserSads],
  },
  'the credentials disabled': { steps: [onCredentials('PATCH', '', disabled)], ends: ofCredentials },
  'the credentials disabled and enabled': {
    steps: [onCredentials('PATCH', '', disabled), onCredentials('PATCH', '', enabled)],
    ends: [],
  },
  'the credentials deleted': { steps: [onCredentials('DELETE', '')], ends: ofCredentials },
};

test.each(Object.entries(table))('%s', async (_, { before, signIn, steps, ends }) => {
  const parties = await newParties(tenant, signIn);
  await before?.(parties);
  const stillWorks = await grantEverything(tenant, parties);
  for (const step of steps) await step(parties);

  const ended = [];
  for (const [name, works] of Object.entries(stillWorks)) if (!(await works())) ended.push(name);
  expect(ended.sort()).toEqual(ends.toSorted());
});
