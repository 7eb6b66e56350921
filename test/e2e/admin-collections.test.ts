import { X509Certificate } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { useDeployment } from '../support/deployment.ts';
import { newDocument, verifies } from '../support/documents.ts';
import { inParallel, ok, refusal } from '../support/http.ts';
import { unique } from '../support/tenant.ts';

const tenant = useDeployment();

const createdAt = expect.stringMatching(/^\d{4}-.*Z$/);
const newClient = () => ({
  clientId: unique('app'),
  clientSecret: unique('secret'),
  authorizedGrantTypes: 'client_credentials, refresh_token',
  accessTokenValidity: '600',
});

let userID;
beforeAll(async () => {
  ({ userID } = await tenant.newUser());
});

async function listAll(path) {
  const items = [];
  let pageToken = '';
  do {
    const page = await ok(tenant.admin('GET', `${path}?${new URLSearchParams({ pageToken })}`));
    items.push(...page.items);
    pageToken = page.nextPageToken;
  } while (pageToken);
  return items;
}

describe.each([
  {
    kind: 'client',
    id: 'clientId',
    body: newClient,
    shown: {
      public: false,
      authorizedGrantTypes: ['client_credentials', 'refresh_token'],
      accessTokenValidity: 600,
      redirectUris: [],
      users: [],
      requireAccountToken: false,
    },
    label: 'name',
  },
  {
    kind: 'user',
    id: 'userID',
    body: () => ({ userID: `${unique('user')}@example.com`, password: unique('password') }),
    shown: { hasPassword: true, identities: [], passkeys: [] },
    label: 'name',
  },
  {
    kind: 'credential',
    id: 'credentialID',
    body: () => ({ userID, keySpec: 'ECC_NIST_P256', authMode: 'explicit', pin: unique('pin') }),
    shown: {
      userID: expect.any(String),
      locked: false,
      authMode: 'explicit',
      SCAL: '2',
      multisign: 1,
      hasPin: true,
      totp: false,
      passkey: false,
      requireDocuments: false,
      rawScope: 'urn:safelayer:eidas:sign:identity:use:server',
      keySpec: 'ECC_NIST_P256',
      keyArn: expect.stringMatching(/^arn:aws:kms:.*:key\//),
      keyOrigin: 'created',
      publicKey: expect.stringMatching(/^-----BEGIN PUBLIC KEY-----\n/),
    },
    label: 'description',
  },
])('a $kind', ({ kind, id, body, shown, label }) => {
  test('is created, listed, changed and deleted, and no answer holds its secret', async () => {
    const created = await tenant.admin('POST', `/${kind}s`, body());
    const path = `/${kind}s/${encodeURIComponent(created.body[id])}`;
    expect(created.status).toBe(201);
    expect(created.body).toEqual({ [id]: expect.any(String), status: 'enabled', createdAt, ...shown });
    expect(await ok(tenant.admin('GET', path))).toEqual(created.body);
    expect(await listAll(`/${kind}s`)).toContainEqual(created.body);

    const change = { status: 'disabled', [label]: 'Zürich <b>' };
    expect(await ok(tenant.admin('PATCH', path, change))).toEqual({ ...created.body, ...change });
    expect(await ok(tenant.admin('PATCH', path, { status: 'enabled', [label]: null }))).toEqual(created.body);

    expect((await tenant.admin('DELETE', path)).status).toBe(204);
    for (const [method, json] of [['GET'], ['PATCH', {}], ['DELETE']]) {
      expect(await refusal(tenant.admin(method, path, json))).toEqual([404, 'not_found', `The ${kind} was not found`]);
    }
  });
});

test.each([
  ['/clients', newClient(), [400, 'invalid_request', 'The client already exists']],
  ['/users', { userID: unique('user') }, [409, 'invalid_request', 'The user already exists']],
])('of parallel creations of one id in %s one wins', async (path, body, taken) => {
  const answers = await inParallel(5, () => tenant.admin('POST', path, body));
  const losers = answers.filter(({ status }) => status !== 201);
  expect(await Promise.all(losers.map(refusal))).toEqual(Array(4).fill(taken));
});

test('an imported chain signs, is renewed, and is not replaced by a certificate for another key', async () => {
  const signer = await tenant.newSigner();
  const other = await tenant.newCredential(userID);
  const ca = await createThrowawayCa();
  const path = `/credentials/${signer.credentialID}`;
  const importFor = async ({ publicKey }, subject) => {
    const body = await ca.issue({ publicKeyPem: publicKey, subject });
    return tenant.call(`/admin${path}/certificate`, { method: 'PUT', token: tenant.adminToken, body });
  };

  const { certificate } = await ok(importFor(signer, 'CN=Renewed'));
  expect(certificate).toMatchObject({ status: 'valid', subjectDN: 'CN=Renewed', chain: { 1: ca.certificatePem } });
  expect(await refusal(importFor(other, 'CN=Other'))).toEqual([400, 'invalid_request', expect.stringMatching(/key/)]);
  expect((await ok(tenant.admin('GET', path))).certificate).toEqual(certificate);

  const document = newDocument();
  const { signatures } = await ok(signer.sign(await signer.sadFor([document]), [document]));
  expect(verifies(new X509Certificate(certificate.chain[0]), document, signatures[0])).toBe(true);
});
