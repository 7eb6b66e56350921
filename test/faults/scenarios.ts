import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { CreateKeyCommand } from '@aws-sdk/client-kms';
import { SignJWT } from 'jose';
import { expect } from 'vitest';
import type { Sandbox } from '../../infra/local/sandbox.ts';
import { hashesOf, newDocuments, verifies } from '../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../support/form-browser.ts';
import { type Answer, type CallOptions, ok } from '../support/http.ts';
import { REDIRECT_URI, type Tenant } from '../support/tenant.ts';
import { documentScenarios } from './document-scenarios.ts';
import { withInstance } from './injection/instance.ts';

export interface Outcome {
  /** Absent when the process was killed. */
  answer?: Answer;
  /** The label of the call that was struck. */
  label: string;
  /** Whether the call took effect where the service could neither learn of that nor undo it. */
  inDoubt: boolean;
}

/** A request that is ready to be sent, and what must hold afterwards, as seen from a healthy sandbox. */
export interface Trial {
  request: [path: string, options: CallOptions];
  check(outcome: Outcome): Promise<void>;
  /** What must hold once the sweep has run. */
  afterSweep?(outcome: Outcome): Promise<void>;
}

export type Scenarios = Record<string, () => Promise<Trial>>;

const succeeded = ({ answer }: Outcome) => answer !== undefined && answer.status < 300;

export async function scenariosOn(tenant: Tenant & { sandbox: Sandbox }): Promise<Scenarios> {
  const {
    user,
    client,
    token,
    csc,
    credentialID: inBrowser,
    ...owner
  } = await tenant.newSigner({ authMode: 'oauth2code' });
  const { userID } = user;
  const basic: [string, string] = [client.clientId, client.clientSecret];
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const jwks = { keys: [publicKey.export({ format: 'jwk' })] };
  const keyed = await tenant.newClient({ clientSecret: undefined, jwks, users: [userID] });
  const browser = new FormBrowser();
  const newCode = async (query) =>
    returned(await browser.approve(authorizeUrl(tenant, client.clientId, query), user)).code;
  const redemption = async (query) => ({
    grant_type: 'authorization_code',
    code: await newCode(query),
    redirect_uri: REDIRECT_URI,
  });
  await newCode({ scope: 'service' });

  const listsCredentials = ({ access_token }) =>
    ok(tenant.call('/csc/v1/credentials/list', { token: access_token, json: { maxResults: 1 } }));

  /** After a failure the same request works, unless it used up a one-time value beyond recall. */
  function tokenTrial(options: CallOptions, spentBy: string, use = listsCredentials): Trial {
    const request: Trial['request'] = ['/oauth2/token', options];
    return {
      request,
      async check(outcome) {
        const answer = succeeded(outcome) ? outcome.answer : await tenant.call(...request);
        if (answer.status !== 200 && outcome.inDoubt && outcome.label === spentBy)
          expect(answer.body.error).toBe('invalid_grant');
        else await use(await ok(answer));
      },
    };
  }

  async function approved(fields = {}) {
    const credential = await tenant.newCredential(userID, fields);
    const { credentialID, signAlgo } = credential;
    const documents = newDocuments(3);
    const named = { credentialID, hashes: hashesOf(documents) };
    return {
      ...credential,
      named,
      authorize: async (more = {}) =>
        (await ok(csc('credentials/authorize', { ...named, numSignatures: 3, ...more }))).SAD,
      sign: (SAD: string) => csc('signatures/signHash', { ...named, SAD, signAlgo }),
      expectSignatures: ({ signatures }) =>
        expect(documents.map((each, place) => verifies(credential.certificate, each, signatures[place]))).toEqual([
          true,
          true,
          true,
        ]),
    };
  }

  /** The records of an event that no `failed` record names. */
  async function standing(credentialID: string, event: string) {
    const records = await tenant.audit({ credentialID });
    return records.filter(
      (record) => record.event === event && !records.some(({ failedRecord }) => failedRecord === record.id),
    );
  }

  async function expectRecorded(outcome: Outcome, credentialID: string, event: string) {
    const records = await standing(credentialID, event);
    if (succeeded(outcome)) expect(records).toHaveLength(1);
    else if (outcome.answer && outcome.label !== 'PutItem audit') expect(records).toEqual([]);
  }

  async function enrolment(key: object): Promise<Trial> {
    const { userID } = await tenant.newUser({ password: undefined });
    const held = async () => (await ok(tenant.admin('GET', `/credentials?${new URLSearchParams({ userID })}`))).items;
    return {
      request: ['/admin/credentials', { token: tenant.adminToken, json: { userID, authMode: 'explicit', ...key } }],
      async check(outcome) {
        if (succeeded(outcome)) expect(await held()).toEqual([outcome.answer.body]);
        else if (!outcome.inDoubt) expect(await held()).toEqual([]);
      },
      async afterSweep(outcome) {
        if (outcome.answer) expect(await held()).toHaveLength(succeeded(outcome) ? 1 : 0);
        else expect((await held()).length).toBeLessThan(2);
      },
    };
  }

  return {
    async authorize() {
      const { credentialID, named, otp, authorize, sign, expectSignatures } = await approved({
        pin: '2468',
        totp: true,
      });
      return {
        request: [
          '/csc/v2/credentials/authorize',
          { token, json: { ...named, numSignatures: 3, PIN: '2468', OTP: otp() } },
        ],
        async check(outcome) {
          await expectRecorded(outcome, credentialID, 'authorized');
          const sad = succeeded(outcome) ? outcome.answer.body.SAD : await authorize({ PIN: '2468', OTP: otp(30) });
          expectSignatures(await ok(sign(sad)));
        },
      };
    },
    async signHash() {
      const { credentialID, named, signAlgo, authorize, sign, expectSignatures } = await approved();
      const SAD = await authorize();
      return {
        request: ['/csc/v2/signatures/signHash', { token, json: { ...named, SAD, signAlgo } }],
        async check(outcome) {
          const { answer, label, inDoubt } = outcome;
          await expectRecorded(outcome, credentialID, 'signed');
          if (succeeded(outcome)) expectSignatures(answer.body);
          const isSpend = label === 'UpdateItem spend';
          const crashedAfterSpend = !answer && (label === 'Sign' || label === 'PutItem audit');
          const again = await sign(SAD);
          if (succeeded(outcome) || crashedAfterSpend || (isSpend && inDoubt)) expect(again.status).toBe(400);
          else expectSignatures(await ok(again));
        },
      };
    },
    ...(await documentScenarios(tenant, expectRecorded)),
    'token by secret': async () =>
      tokenTrial({ basic, form: { grant_type: 'client_credentials', scope: `seat:${userID}` } }, ''),
    async 'token by assertion'() {
      const { clientId } = keyed;
      const signed = async () => ({
        form: {
          grant_type: 'client_credentials',
          scope: `seat:${userID}`,
          client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
          client_assertion: await new SignJWT({ iss: clientId, sub: clientId, aud: tenant.baseUrl, jti: randomUUID() })
            .setProtectedHeader({ alg: 'ES256' })
            .setExpirationTime('10m')
            .sign(privateKey),
        },
      });
      // A client signs a new assertion for each attempt.
      return { ...tokenTrial(await signed(), ''), request: ['/oauth2/token', await signed()] };
    },
    'token by code': async () =>
      tokenTrial({ basic, form: await redemption({ scope: 'service' }) }, 'UpdateItem grant'),
    async 'SAD by code'() {
      const [document] = newDocuments(1);
      const form = await redemption({
        scope: 'credential',
        credentialID: inBrowser,
        numSignatures: 1,
        hashes: document.urlHash,
      });
      return tokenTrial({ basic, form }, 'UpdateItem grant', async ({ access_token }) => {
        const json = { credentialID: inBrowser, hashes: [document.hash], signAlgo: owner.signAlgo };
        const { signatures } = await ok(tenant.call('/csc/v2/signatures/signHash', { token: access_token, json }));
        expect(verifies(owner.certificate, document, signatures[0])).toBe(true);
      });
    },
    async 'token by refresh'() {
      const { refresh_token } = await ok(tenant.oauth('/oauth2/token', client, await redemption({ scope: 'service' })));
      return tokenTrial({ basic, form: { grant_type: 'refresh_token', refresh_token } }, 'UpdateItem grant');
    },
    enrolment: () => enrolment({ keySpec: 'ECC_NIST_P256' }),
    async adoption() {
      const key = new CreateKeyCommand({ KeySpec: 'ECC_NIST_P256', KeyUsage: 'SIGN_VERIFY' });
      return enrolment({ keyArn: (await tenant.sandbox.service.kms.send(key)).KeyMetadata.Arn });
    },
  };
}

/** A cold instance also fetches the service secret, which is the same in every request, so one scenario has it. */
export const startsCold = (scenario: string) => scenario === 'signHash';

/** Every call that each scenario makes when nothing goes wrong. `spared` counts the earlier ones of the same label. */
export async function recordCalls(sandbox: Sandbox, scenarios: Scenarios) {
  const points = [];
  for (const [scenario, prepare] of Object.entries(scenarios)) {
    const { request } = await prepare();
    const record = async ({ call, proxy }) => ok(call(...request)).then(() => proxy.calls.map(({ label }) => label));
    const labels: string[] = await withInstance(sandbox, record, { cold: startsCold(scenario) });
    for (const [place, label] of labels.entries()) {
      points.push({ scenario, label, spared: labels.slice(0, place).filter((earlier) => earlier === label).length });
    }
  }
  return points;
}
