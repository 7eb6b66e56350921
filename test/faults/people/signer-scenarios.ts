import { expect } from 'vitest';
import { newDocument } from '../../support/documents.ts';
import { hasField } from '../../support/form-browser.ts';
import { ok } from '../../support/http.ts';
import { withOnlineCode } from '../../support/online-codes.ts';
import * as owners from '../../support/owners.ts';
import { posting, signInScenarios } from './sign-in-scenarios.ts';

const {
  codeOf,
  formWith,
  newInvitedSigner,
  newOwner,
  OWN_PASSWORD,
  OWN_PIN,
  openAccount,
  recoveryCodeOn,
  seedOn,
  twice,
} = owners;
const NEW_PIN = '592047';

/** Each gives a post, and a check of the answer that a person has after sending it again if it failed. */
export function signerScenarios(tenant) {
  const approves = async (signer, PIN: string) => (await signer.authorize([newDocument()], { PIN })).status === 200;

  async function onAccount(change: string, fields: (owner) => object, prepare?: (owner) => Promise<unknown>) {
    const owner = await newOwner(tenant);
    const account = await openAccount(tenant, owner.userID);
    await prepare?.(owner);
    return {
      owner,
      account,
      request: posting(account.browser, formWith(await account.overview(), change), fields(owner)),
    };
  }

  return {
    async 'choosing a password'() {
      const { browser, url, userID } = await newInvitedSigner(tenant);
      return {
        request: posting(browser, await browser.open(url), twice('password', OWN_PASSWORD)),
        async check(answer) {
          expect(hasField(answer, 'pin')).toBe(true);
          await openAccount(tenant, userID);
        },
      };
    },
    async 'setting up'() {
      const signer = await newInvitedSigner(tenant);
      return {
        request: posting(signer.browser, await signer.choosePassword(), twice('pin', OWN_PIN)),
        check: async (answer) =>
          expect([recoveryCodeOn(answer), await approves(signer, OWN_PIN)]).toEqual([expect.any(String), true]),
      };
    },
    async recovering() {
      const lock = (owner) => Promise.all([...'12345'].map((wrong) => approves(owner, wrong)));
      const typed = ({ recoveryCode }) => ({ recovery_code: recoveryCode, ...twice('pin', NEW_PIN) });
      const { owner, account, request } = await onAccount('recover', typed, lock);
      return {
        request,
        async check(answer) {
          expect(await approves(owner, NEW_PIN)).toBe(true);
          expect(
            recoveryCodeOn(await account.change('recover', { recovery_code: recoveryCodeOn(answer) })),
          ).toBeDefined();
        },
      };
    },
    async 'changing the PIN'() {
      const { owner, request } = await onAccount('pin', () => ({ current_pin: OWN_PIN, ...twice('pin', NEW_PIN) }));
      return { request, check: async () => expect(await approves(owner, NEW_PIN)).toBe(true) };
    },
    async stopping() {
      const { owner, request } = await onAccount('stop', () => ({}));
      return { request, check: async () => expect(await approves(owner, OWN_PIN)).toBe(false) };
    },
    async 'replacing the authenticator app'() {
      const { userID, credentialID, recoveryCode, authorize } = await newOwner(tenant, ['totp']);
      const { browser } = await openAccount(tenant, userID);
      const page = await browser.open(`${tenant.baseUrl}/account?authenticator=${credentialID}`);
      return {
        request: posting(browser, page, { otp: codeOf(seedOn(page)), recovery_code: recoveryCode }),
        async check(answer) {
          expect(recoveryCodeOn(answer)).toBeDefined();
          await ok(authorize([newDocument()], { OTP: codeOf(seedOn(page), 30) }));
        },
      };
    },
    async 'asking for an online code'() {
      const signer = await withOnlineCode(tenant, await tenant.newSigner({ pin: OWN_PIN }));
      const { browser, overview, change } = await openAccount(tenant, signer.user.userID, signer.user.password);
      return {
        request: posting(browser, formWith(await overview(), 'send-code'), {}),
        async check(answer) {
          if (answer.status !== 303) await change('send-code');
          await ok(signer.authorize([newDocument()], { PIN: OWN_PIN, OTP: await signer.lastCode() }));
        },
      };
    },
    async 'signing out everywhere'() {
      const { account, request } = await onAccount('sign-out-everywhere', () => ({}));
      return { request, check: async () => expect((await account.history()).status).toBe(303) };
    },
    ...signInScenarios(tenant),
  };
}
