import { createHash } from 'node:crypto';
import type { InvitationView } from '../../../functions/admin/invitations.ts';
import type { ProviderView } from '../../../functions/admin/providers.ts';
import type { UserView } from '../../../functions/admin/users.ts';
import { TRIDENT_OAUTH_BASE } from '../../../functions/routes.ts';
import { DEFAULT_RAW_SCOPE } from '../../../functions/trident/scopes.ts';
import { Browser } from '../trial/browser.ts';
import { causes } from '../trial/causes.ts';
import { credentialPath } from '../trial/credentials.ts';
import { check, NothingToTry } from '../trial/finding.ts';
import { newDocument, verifies } from '../trial/signatures.ts';
import type { Step, Trial } from '../trial/trial.ts';
import { REDIRECT_URI } from './enrolment.ts';

/** Signs that a gateway might decode twice. */
const STATE = 'a+b %2F/=';

const password: Step = {
  name: 'password',
  after: 'enrolment',
  cause: 'A proxy drops the Authorization header, or the authorization function ran out of memory.',
  async run(trial) {
    if (!trial.hasPasswordSignIn) throw new NothingToTry('The prop passwordSignIn is false.');
    const headers = { Authorization: `Basic ${btoa(`${trial.name}:${trial.password}`)}` };
    const answer = await trial.probe.json<{ access_token: string }>('/csc/v1/auth/login', { headers, json: {} });
    await trial.probe.json('/csc/v1/credentials/list', { token: answer.access_token, json: {} });
    return 'auth/login gives a token that works';
  },
};

const invitation: Step = {
  name: 'invitation',
  after: 'enrolment',
  cause: causes.cookies,
  async run(trial) {
    const { url = '' } = await trial.admin<InvitationView>(`/users/${trial.name}/invitation`, { json: {} });
    const browser = new Browser(trial);
    await browser.submitPasskey(await browser.open(trial.probe.pathOf(url)), 'create');
    const requestId = trial.probe.lastRequestId;
    const { passkeys } = await trial.admin<UserView>(`/users/${trial.name}`);
    trial.probe.lastRequestId = requestId;
    check(passkeys.length === 1, 'The page did not register the passkey.');
    return 'its page registered a passkey';
  },
};

const account: Step = {
  name: 'account',
  after: 'invitation',
  cause: causes.cookies,
  async run(trial) {
    const browser = new Browser(trial);
    const signIn = await browser.open('/account');
    browser.checkHasCookie('csc_browser');
    const { location } = await browser.submitPasskey(signIn, 'get');
    browser.checkHasCookie('csc_account');
    for (const path of [trial.probe.pathOf(location), '/account/history']) {
      const { html } = await browser.open(path);
      check(html.includes(trial.name), `${path} does not know who signed in.`);
    }
    return 'the passkey signs in, and the cookies reach /account and its history';
  },
};

/** The code flow of TRIDENT's native API, which every deployment has. It alone answers a signature as bytes. */
async function approveInBrowser(trial: Trial, digest: Buffer): Promise<string> {
  const query = new URLSearchParams({
    response_type: 'code',
    client_id: trial.name,
    redirect_uri: REDIRECT_URI,
    state: STATE,
    scope: DEFAULT_RAW_SCOPE,
    sign_identity_id: trial.signer.credentialID,
    digests_summary: createHash('sha256').update(digest).digest('base64'),
    digests_summary_algorithm: 'SHA256',
  });
  const browser = new Browser(trial);
  const approval = await browser.submitPasskey(await browser.open(`${TRIDENT_OAUTH_BASE}?${query}`), 'get');
  browser.checkHasCookie('csc_session');
  const { status, location } = await browser.submit(approval, { decision: 'approve', pin: trial.pin });
  check(location.startsWith(REDIRECT_URI), `The approval page answered ${status}, and did not return to the client.`);
  const { code, state, error_description } = Object.fromEntries(new URL(location).searchParams);
  check(code, `The approval page gave no code: ${error_description}`);
  check(state === STATE, `The state "${STATE}" came back as "${state}".`, causes.encoding);
  const form = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI };
  return (await trial.token(trial.client, form)).access_token;
}

const approval: Step = {
  name: 'approval',
  after: 'account',
  cause: causes.role('authorization', 'the tables'),
  async run(trial) {
    if (!trial.signed) throw new NothingToTry('It needs the step "signing".');
    const { signer } = trial;
    await trial.admin(credentialPath(signer), { method: 'PATCH', json: { authMode: 'oauth2code' } });
    const document = newDocument();
    const { bytes } = await trial.withNewKey(async () =>
      trial.probe.send('/trustedx-resources/esigp/v1/signatures/server/raw', {
        token: await approveInBrowser(trial, document.digest),
        headers: { Accept: 'application/octet-string' },
        json: { sign_identity_id: signer.credentialID, signature_algorithm: 'ecdsa', digest_value: document.hash },
      }),
    );
    check(verifies(signer, document.bytes, bytes), 'The binary signature does not verify.', causes.binary);
    return 'a signature that was approved in the pages arrives as bytes and verifies';
  },
};

const providers: Step = {
  name: 'providers',
  after: 'account',
  cause: "The function cannot fetch the provider's metadata. Check its issuer, and that it can be reached from AWS.",
  async run(trial) {
    const { items } = await trial.admin<{ items: ProviderView[] }>('/identity-providers');
    const ids = items.filter(({ status }) => status === 'enabled').map(({ id }) => id);
    if (ids.length === 0) throw new NothingToTry('No identity provider is enabled.');
    const browser = new Browser(trial);
    for (const provider of ids) {
      const signIn = await browser.open('/account');
      const { location } = await browser.submit(signIn, { provider });
      check(location, `A sign-in through ${provider} does not start.`);
    }
    return `a sign-in starts at ${ids.join(', ')}. Finish one by hand`;
  },
};

export const pageSteps = [password, invitation, account, approval, providers];
