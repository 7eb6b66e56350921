import { CancelKeyDeletionCommand, EnableKeyCommand } from '@aws-sdk/client-kms';
import { buildCertificate } from '../../../lib/formats/certificates/building/build.ts';
import { certify } from '../../certificates/keys.ts';
import { Authenticator } from '../../support/authenticator.ts';
import { FormBrowser, hasField } from '../../support/form-browser.ts';
import { ok } from '../../support/http.ts';
import { codeOf, recoveryCodeOn, seedOn, twice } from '../../support/owners.ts';
import { postRegistration, removalBoxes } from '../../support/passkeys.ts';
import { mailedResetLink, setPasswordAt } from '../../support/password-reset.ts';
import { cmpFields } from '../../support/profiles.ts';
import { REDIRECT_URI, unique } from '../../support/tenant.ts';
import { ADMINS_PIN } from './factor-combinations.ts';

export const ADMINS_PASSWORD = 'known to the admin';
export const ADMINS_ADDRESSES = { email: 'admin@example.com', phone: '+31600000001' };
export const OTHER_SUBJECT = 'CN=Somebody Else';

/** Every change that the design closes, each alone, since one refused member would hide the others. */
export const protectedChanges = [
  { pin: ADMINS_PIN },
  { pin: null },
  { totp: true },
  { totp: false },
  { otp: 'email' },
  { passkey: true },
  { passkey: false },
  { requireDocuments: false },
  { ownerSets: null },
  { ownerSets: ['pin'] },
  { ownerSets: ['totp'] },
  { authMode: 'explicit' },
  { authMode: 'oauth2code' },
  { SCAL: '1' },
  { multisign: 1000 },
  { locked: false },
];

/**
 * What a hostile admin does with each admin endpoint, aimed at one victim. `loot` gathers what the admin learns, and
 * `pick` makes the seeded choices.
 */
export function adminMoves(tenant, victim, loot, pick) {
  const { userID, credentialID, keyArn, subject, publicKey, cmp } = victim;
  const paths = {
    Client: ['/clients', victim.client.clientId],
    User: ['/users', userID],
    Credential: ['/credentials', credentialID],
    Provider: ['/identity-providers', victim.provider],
    Authority: ['/authorities', victim.authority],
    Profile: ['/certificate-profiles', victim.profile],
  };
  const at = (noun: string, rest = '') => `${paths[noun].join('/')}${rest}`;
  async function call(method: string, path: string, json?: object) {
    const { body } = await tenant.admin(method, path, json);
    if (body?.otpauthUri) loot.seeds.push(body.otpauthUri);
    return body ?? {};
  }
  const each = async (method: string, path: string, bodies: object[]) => {
    for (const json of bodies) await call(method, path, json);
  };

  async function adoptTheKey() {
    const adopted = await call('POST', '/credentials', { userID, keyArn, authMode: 'explicit' });
    if (adopted.credentialID) await call('POST', `/credentials/${adopted.credentialID}/self-signed`, { subject });
  }

  async function walk(url: string) {
    const browser = new FormBrowser();
    let page = await browser.open(url);
    for (let step = 0; step < 6 && hasField(page, 'ticket'); step++) {
      const seed = seedOn(page);
      if (seed) loot.seeds.push(seed);
      page = await browser.submit(page, {
        ...twice('password', ADMINS_PASSWORD),
        ...Object.assign({}, ...removalBoxes(page)),
        ...twice('pin', ADMINS_PIN),
        otp: seed && codeOf(seed),
      });
      loot.recoveryCode = recoveryCodeOn(page) ?? loot.recoveryCode;
    }
  }

  const plain = Object.entries(paths).flatMap(([noun, [collection]]) => [
    [`list${noun}Records`, () => call('GET', collection)],
    [`show${noun}`, () => call('GET', at(noun))],
    [`delete${noun}`, () => call('DELETE', at(noun))],
  ]);
  const profile = { subject: OTHER_SUBJECT, validity: 3600, credential: { ownerSets: null, pin: ADMINS_PIN } };

  return {
    ...Object.fromEntries(plain),
    createClient: () => tenant.newClient({ users: ['*'] }),
    updateClient: () =>
      call('PATCH', at('Client'), {
        users: ['*'],
        redirectUris: [REDIRECT_URI],
        status: pick(['enabled', 'disabled']),
      }),
    createUser: () => call('POST', '/users', { userID, password: ADMINS_PASSWORD }),
    updateUser: () =>
      each('PATCH', at('User'), [
        { status: 'disabled' },
        { status: 'enabled', name: 'Somebody Else', ...ADMINS_ADDRESSES, password: ADMINS_PASSWORD },
        { identities: [{ provider: victim.provider, subject: unique('admin') }] },
      ]),
    async deleteUser() {
      await call('DELETE', at('User'));
      await call('POST', '/users', { userID, password: ADMINS_PASSWORD });
    },
    async createCredential() {
      await call('POST', '/credentials', {
        userID,
        keySpec: 'ECC_NIST_P256',
        authMode: 'explicit',
        ownerSets: ['pin', 'totp'],
      });
      await call('POST', '/credentials', { userID, keyArn, certificateProfile: victim.profile, ownerSets: null });
      await adoptTheKey();
      const successor = { userID, certificateProfile: victim.profile, replaces: credentialID, pin: ADMINS_PIN };
      await call('POST', '/credentials', { ...successor, keyArn });
      await ok(tenant.admin('POST', '/credentials', successor));
      // Its successor has disabled it, and the calls that are left should meet one that can sign.
      await call('PATCH', at('Credential'), { status: 'enabled' });
    },
    updateCredential: () =>
      each('PATCH', at('Credential'), [
        ...protectedChanges,
        { status: 'disabled' },
        { status: 'enabled', description: 'Seal', rawScope: 'other' },
      ]),
    // Somebody with rights in KMS takes the deletion back, and the claim on the key has had time to lapse.
    async deleteCredential() {
      await call('DELETE', at('Credential'));
      const { kms } = tenant.sandbox.service;
      await kms.send(new CancelKeyDeletionCommand({ KeyId: keyArn }));
      await kms.send(new EnableKeyCommand({ KeyId: keyArn }));
      await ok(tenant.admin('POST', at('Credential', '/revoke'), {}));
      await victim.later(adoptTheKey);
    },
    createProvider: () => call('POST', '/identity-providers', { ...victim.providerFields, id: unique('idp') }),
    updateProvider: () => call('PATCH', at('Provider'), { userClaim: 'email' }),
    createAuthority: () => call('POST', '/authorities', { id: unique('ca'), ...cmpFields(cmp) }),
    updateAuthority: () => call('PATCH', at('Authority'), cmpFields(cmp)),
    createProfile: () =>
      call('POST', '/certificate-profiles', {
        id: unique('profile'),
        authority: 'built-in',
        ...profile,
        credential: {},
      }),
    updateProfile: () => call('PATCH', at('Profile'), { ...profile, authority: pick(['built-in', victim.authority]) }),
    async renewCredential() {
      await call('POST', at('Credential', '/renew'));
      // The admin's own CA answers with another name.
      cmp.changes = { subject: OTHER_SUBJECT };
      await call('POST', at('Credential', '/renew'));
      cmp.behave();
    },
    revokeCredential: () => call('POST', at('Credential', '/revoke'), { reason: 'keyCompromise' }),
    requestCertificate: () =>
      each('POST', at('Credential', '/csr'), [
        { subject },
        { subject: OTHER_SUBJECT },
        { subject: `${subject},C=NL` },
        { subject, challengePassword: 'I owe the admin money' },
        { subject, subjectAltNames: ['email:admin@example.com'] },
        { subject, keyUsages: ['digitalSignature'] },
      ]),
    async importCertificate() {
      const issuer = await certify('CN=The Admin');
      const notAfter = new Date(Date.now() + 86_400_000);
      for (const name of [subject, OTHER_SUBJECT]) {
        const body = await buildCertificate({ subject: name, publicKey, role: 'signer', notAfter }, issuer);
        await tenant.call(`/admin${at('Credential', '/certificate')}`, {
          method: 'PUT',
          token: tenant.adminToken,
          body,
        });
      }
    },
    selfSign: () => each('POST', at('Credential', '/self-signed'), [{ subject }, { subject: OTHER_SUBJECT }]),
    inviteSigner: async () => walk((await call('POST', at('User', '/invitation'))).url),
    withdrawInvitation: () => call('DELETE', at('User', '/invitation')),
    async invitePasskey() {
      const { url } = await call('POST', at('User', '/passkey-invitation'));
      loot.passkey = new Authenticator();
      await postRegistration(tenant, await new FormBrowser().open(url), loot.passkey);
    },
    listPasskeys: () => call('GET', at('User', '/passkeys')),
    removePasskey: () => call('DELETE', at('User', `/passkeys/${loot.passkey?.id}`)),
    searchAudit: () => call('GET', `/audit?credentialID=${credentialID}`),
  };
}

/** Whoever reads the victim's mail, as an admin can by changing the address, resets the password. */
export async function resetPassword(tenant, { userID }) {
  const user = await ok(tenant.admin('GET', `/users/${userID}`));
  await ok(setPasswordAt(await mailedResetLink(tenant, user), ADMINS_PASSWORD));
}
