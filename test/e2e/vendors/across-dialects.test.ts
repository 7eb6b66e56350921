import { beforeAll, describe, expect, test } from 'vitest';
import { useDeployment } from '../../support/deployment.ts';
import { newDocument, OID, type TestDocument, verifies } from '../../support/documents.ts';
import { authorizeUrl, FormBrowser, returned } from '../../support/form-browser.ts';
import { type Answer, ok } from '../../support/http.ts';
import { REDIRECT_URI, type Signer } from '../../support/tenant.ts';
import {
  AUTH_SERVER,
  asDigest,
  asDigestInfo,
  boundToDocuments,
  credentialScope,
  RAW,
  signRaw,
  TRIDENT_CSC,
  USE_SCOPE,
} from '../../support/trident.ts';

const tenant = useDeployment();
const browser = new FormBrowser();
let signer: Signer;

type Route = (SAD: string, document: TestDocument) => Promise<Answer>;

const cscRoutes: Record<string, Route> = {
  'CSC v1': (SAD, { hash }) => {
    const names = { hashAlgo: OID.sha256, signAlgo: OID.rsaEncryption };
    return signer.csc(
      'signatures/signHash',
      { credentialIDs: signer.credentialID, SAD, hash: [hash], ...names },
      '/csc/v1',
    );
  },
  'CSC v2': (SAD, document) => signer.sign(SAD, [document]),
  'TRIDENT CSC': (token, { hash }) => {
    const json = { credentialID: signer.credentialID, hashes: [hash], signAlgo: signer.signAlgo };
    return tenant.call(`${TRIDENT_CSC}/signatures/signHash`, { token, json });
  },
};

const nativeRoutes: Record<string, Route> = {
  raw: (token, document) => signRaw(tenant, token, { sign_identity_id: signer.credentialID, ...asDigest(document) }),
  'raw/batch': (token, document) =>
    tenant.call(`${RAW}/batch`, {
      token,
      json: { sign_identity_id: signer.credentialID, requests: [asDigestInfo(document)] },
    }),
};

async function approve(query: Record<string, unknown>, path?: string): Promise<string> {
  const url = authorizeUrl(tenant, signer.client.clientId, query, path);
  const { code } = returned(await browser.approve(url, signer.user));
  const form = { grant_type: 'authorization_code', code, redirect_uri: REDIRECT_URI };
  return (await ok(tenant.oauth('/oauth2/token', signer.client, form))).access_token;
}

/** Both leave room in the count, so that it is not the count alone that refuses a second signature. */
const approveNatively = (document: TestDocument) =>
  approve({ scope: USE_SCOPE, ...boundToDocuments(signer, [document]) }, AUTH_SERVER);
const approveByCsc = (document: TestDocument) => approve(credentialScope(signer, [document, newDocument()]));

const signed = (document: TestDocument, { status, body, bytes }: Answer) =>
  status === 200 && verifies(signer.certificate, document, body?.signatures[0] ?? bytes);

beforeAll(async () => {
  signer = await tenant.newSigner({ authMode: 'oauth2code', keySpec: 'RSA_2048' });
});

describe.each([
  ['a native approval', approveNatively, { ...cscRoutes, ...nativeRoutes }],
  ['a CSC approval', approveByCsc, cscRoutes],
])('%s', (_, approveFor, routes) => {
  test.each(Object.entries(routes))('that signed through %s is refused by every route', async (_, first) => {
    const document = newDocument();
    const SAD = await approveFor(document);
    expect(signed(document, await first(SAD, document))).toBe(true);
    for (const second of Object.values(routes)) {
      const { status, headers } = await second(SAD, document);
      expect([status, headers.get('x-error-detail')]).toEqual([400, expect.stringMatching(/used up|already signed/)]);
    }
  });

  const entries = Object.entries(routes);
  const pairs = entries.flatMap(([name, route], place) =>
    entries.slice(place + 1).map(([otherName, other]) => [name, otherName, [route, other]] as const),
  );

  test.each(pairs)('signs once when %s races %s', async (_, __, pair) => {
    const document = newDocument();
    const SAD = await approveFor(document);
    const answers = await Promise.all([...pair, ...pair].map((route) => route(SAD, document)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400]);
    expect(answers.filter((answer) => signed(document, answer))).toHaveLength(1);
  });
});

test('a CSC approval lacks the native scope, so those routes neither sign nor spend it', async () => {
  const document = newDocument();
  const SAD = await approveByCsc(document);
  for (const route of Object.values(nativeRoutes)) expect((await route(SAD, document)).status).toBe(403);
  expect(signed(document, await signer.sign(SAD, [document]))).toBe(true);
});

test('the count of an approval without hashes is shared by all routes', async () => {
  const { credentialID } = signer;
  await ok(tenant.admin('PATCH', `/credentials/${credentialID}`, { SCAL: '1', multisign: 3 }));
  const SAD = await approve({ scope: USE_SCOPE, sign_identity_id: credentialID }, AUTH_SERVER);
  const answers = await Promise.all(
    Object.values({ ...cscRoutes, ...nativeRoutes }).map((route) => route(SAD, newDocument())),
  );
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 200, 400, 400]);
});
