import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { withContext } from '../../../lib/aws/runtime/context.ts';
import { timestampSource } from '../../../lib/aws/runtime/timestamp-source.ts';
import { hashAlgorithms } from '../../../lib/basics/algorithms/algorithms.ts';
import { readToken } from '../../../lib/formats/timestamps/token.ts';
import { useSandbox } from '../../support/deployment.ts';
import { newDocument, OID } from '../../support/documents.ts';
import { ok } from '../../support/http.ts';
import { useClock } from '../../support/in-process.ts';
import { serveOnLoopback } from '../../support/loopback-server.ts';
import { startStandInPki } from '../../support/stand-in-pki.ts';

const tenant = useSandbox();
const moveClock = useClock();
const basic = { username: 'tenant', password: 'p@ss:word' };
const loginSecretArn = 'arn:aws:secretsmanager:us-east-1:000000000000:secret:tsa-AbCdEf';
let pki;
let signer;
let settings;
let original;

beforeAll(async () => {
  [pki, signer] = [await startStandInPki({ basic }), await tenant.newSigner()];
  settings = tenant.sandbox.service.settings;
  original = { ...settings, timestampAuthority: undefined };
});
afterEach(() => {
  Object.assign(settings, original);
  pki.reset();
  vi.unstubAllEnvs();
});
afterAll(() => pki.close());

const stamp = () => signer.csc('signatures/timestamp', { hash: newDocument().hash, hashAlgo: OID.sha256 });
const unitOf = async (answer) => readToken(Buffer.from((await ok(answer)).timestamp, 'base64')).certificates[0];
const methods = async () => (await ok(tenant.call('/csc/v1/info'))).methods;
const withLogin = () => pki.tsaUrl.replace('//', `//tenant:${encodeURIComponent(basic.password)}@`);

test('without a source the method is not in info, and says so', async () => {
  settings.builtInCa = undefined;
  expect(await methods()).not.toContain('signatures/timestamp');
  expect(await stamp()).toMatchObject({ status: 501, body: { error: 'not_implemented' } });
  settings.timestampAuthority = { url: pki.tsaUrl };
  expect(await methods()).toContain('signatures/timestamp');
});

test('an outside service takes the place of the unit, which does not step in when it fails', async () => {
  settings.timestampAuthority = { url: withLogin() };
  expect(await unitOf(stamp())).toEqual(pki.unit.der);
  for (const fault of ['down', { otherHash: true }]) {
    pki.faults.tsa = fault;
    const { status, text } = await stamp();
    expect(status).toBe(503);
    expect(text + JSON.stringify(tenant.logs)).not.toMatch(/p@ss|p%40ss/);
  }
});

test('the login comes from Secrets Manager, and is read again after five minutes', async () => {
  const asked = [];
  let SecretString = basic.password;
  const secrets = await serveOnLoopback(({ headers }, body) => {
    asked.push([headers['x-amz-target'], JSON.parse(body).SecretId]);
    return Buffer.from(JSON.stringify({ SecretString }));
  });
  onTestFinished(secrets.close);
  vi.stubEnv('AWS_ENDPOINT_URL_SECRETS_MANAGER', secrets.url);
  settings.timestampAuthority = { url: pki.tsaUrl, loginSecretArn };

  const { status, text } = await stamp();
  expect([status, text]).toEqual([503, expect.stringContaining('must be JSON with username and password')]);
  SecretString = JSON.stringify(basic);
  await Promise.all([ok(stamp()), ok(stamp())]);
  expect(asked).toEqual(Array(2).fill(['secretsmanager.GetSecretValue', loginSecretArn]));
  SecretString = JSON.stringify({ ...basic, password: 'changed' });
  moveClock(301);
  expect((await stamp()).text).toContain('HTTP 401');
});

test("a batch reaches the unit's function in one Invoke, and a failure there is a 503", async () => {
  const { service } = tenant.sandbox;
  const paths = [];
  let crashes = false;
  const lambda = await serveOnLoopback(async ({ url }, body, response) => {
    paths.push(decodeURIComponent(url));
    if (crashes) response.setHeader('X-Amz-Function-Error', 'Unhandled');
    return Buffer.from(JSON.stringify(crashes ? {} : await service.timestampingFunction(JSON.parse(body))));
  });
  onTestFinished(lambda.close);
  vi.stubEnv('AWS_ENDPOINT_URL_LAMBDA', lambda.url);
  const deployed = {
    ...service,
    timestampingFunction: undefined,
    settings: { ...settings, timestampingFunctionArn: 'unit' },
  };
  const digests = Array.from({ length: 25 }, (_, place) => Buffer.alloc(32, place));
  const stampAll = () =>
    withContext(deployed, 'test', (context) => {
      const source = timestampSource(context);
      return Promise.all(digests.map((digest) => source({ digest, hash: hashAlgorithms.sha256 })));
    });

  expect((await stampAll()).map(({ token }) => readToken(token).digest)).toEqual(digests);
  expect(paths).toEqual(['/2015-03-31/functions/unit/invocations']);
  crashes = true;
  await expect(stampAll()).rejects.toMatchObject({ reason: 'unavailable' });
});
