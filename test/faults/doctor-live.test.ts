import { existsSync } from 'node:fs';
import { KMS } from '@aws-sdk/client-kms';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { localClientConfig } from '../../infra/local/emulators/backends.ts';
import { startStandInCmp } from '../authorities/stand-in-cmp.ts';
import { kmsCsc } from '../cli/command-line.ts';
import { doctorLive, leftBy } from '../cli/doctor-live.ts';
import { startServing } from '../cli/served.ts';
import { useSandbox } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { startMockProvider } from '../support/mock-provider.ts';
import { gatewayError, type Mangling, startManglingProxy } from './injection/mangling-proxy.ts';

const tenant = useSandbox({ stage: 'live' });
const proxy = await startManglingProxy(() => new URL(tenant.baseUrl).port);
const url = `${proxy.origin}/live`;
const service = () => tenant.sandbox.service;
const setting = (name, value) => vi.spyOn(service().settings, name, 'get').mockReturnValue(value);

beforeAll(() => {
  service().settings.baseUrl = url;
});
afterEach(() => {
  proxy.mangling = {};
  vi.restoreAllMocks();
});
afterAll(() => proxy.close());

function through(mangling: Mangling, ...args: string[]) {
  proxy.mangling = mangling;
  return doctorLive(tenant, ['--wait', '0', ...args], url);
}

const onRequest = (change): Mangling => ({ request: (message) => void Object.assign(message, change(message)) });
const onReply = (path: RegExp, change): Mangling => ({
  reply: (reply, message) => path.test(message.url) && Object.assign(reply, change(reply)),
});
const refusing = (request: RegExp, status: number, words: string): Mangling => ({
  request: ({ method, url }) => request.test(`${method} ${url}`) && gatewayError(status, words),
});
const asText = ({ body }) => ({ body: Buffer.from(body.toString()) });
const inBase64 = ({ body }) => ({ body: Buffer.from(body.toString('base64')) });
const without =
  (name: string) =>
  ({ headers }) => ({
    headers: Object.fromEntries(Object.entries(headers).filter(([key]) => key !== name)),
  });
const withFirstCookie = ({ headers }) => ({ headers: { ...headers, cookie: headers.cookie?.split(';')[0] ?? '' } });
const replacing =
  (from, to) =>
  ({ body }) => ({ body: Buffer.from(body.toString().replace(from, to)) });
const otherSign = (sign: string) => (sign === 'A' ? 'B' : 'A');
/** Changes one character near the end of the answer's last value in base64, which is within the signature. */
const forging = replacing(/.(?=[\w+/=]{12}"\]?(\}$|,"warnings"))/, otherSign);
const changingContent = replacing(/(?<=^.{1000})./, otherSign);
const inPath = (from, to) =>
  onRequest(({ url }) => ({ url: url.replace(/^[^?]*/, (path) => path.replaceAll(from, to)) }));

test('it passes behind a stage, talks only to the deployment and sends no message unasked', async () => {
  const provider = await startMockProvider();
  const fields = {
    id: 'staff',
    name: 'Staff',
    issuer: provider.issuer,
    clientId: 'csc',
    clientSecret: 'a long secret',
  };
  await ok(tenant.admin('POST', '/identity-providers', fields));
  onTestFinished(() => tenant.admin('DELETE', '/identity-providers/staff'));
  const fetches = vi.spyOn(globalThis, 'fetch');
  const { failures, skipped, code, name } = await through({});
  expect([failures, skipped, code]).toEqual([[], ['adopted key', 'authorities', 'SMS', 'mail'], 0]);
  expect(existsSync(tenant.outboxFile)).toBe(false);
  // The sandbox runs in this process, and fetches the provider's metadata itself.
  const elsewhere = fetches.mock.calls.map(([to]) => String(to)).filter((to) => !to.startsWith(`${url}/`));
  expect(elsewhere.filter((to) => !to.includes('/.well-known/'))).toEqual([]);
  expect(await leftBy(tenant, name)).toEqual([]);
});

test("it passes without passwords and a CA, in TRIDENT's dialect, and says what it left out", async () => {
  setting('passwordSignIn', false);
  setting('builtInCa', undefined);
  setting('v2Dialect', 'trident');
  const { failures, skipped, passed } = await through({});
  expect(failures).toEqual([]);
  expect(skipped).toEqual(expect.arrayContaining(['documents', 'built-in CA', 'time stamp', 'password']));
  expect(passed).toContain('approval');
});

test('it tries an adopted key, which stays, and an outside CA, which is told to revoke', async () => {
  const kms = new KMS(localClientConfig(tenant.target.kmsEndpoint));
  const { KeyMetadata: key } = await kms.createKey({ KeySpec: 'RSA_2048', KeyUsage: 'SIGN_VERIFY' });
  const ca = await startStandInCmp();
  onTestFinished(() => ca.close());
  const { reference, secret } = ca;
  await ok(tenant.admin('POST', '/authorities', { id: 'outside', type: 'cmp', url: ca.url, reference, secret }));
  const { failures, passed, name } = await through({}, '--adopt', key.Arn, '--authority', 'outside');
  expect([failures, passed]).toEqual([[], expect.arrayContaining(['adopted key', 'authorities'])]);
  expect([ca.revoked.size, (await kms.describeKey({ KeyId: key.Arn })).KeyMetadata.KeyState]).toEqual([1, 'Enabled']);
  expect(await leftBy(tenant, name)).toEqual([]);
});

const breakages: [string, Mangling, steps: string[], cause: RegExp][] = [
  [
    'binary answers come as base64',
    onReply(/\/(logo|raw|ca\/\w+)$/, inBase64),
    ['download', 'built-in CA', 'approval'],
    /binary media/,
  ],
  ['binary answers are read as UTF-8', onReply(/./, asText), ['download', 'built-in CA', 'approval'], /binary media/],
  ['binary uploads are read as UTF-8', onRequest(asText), ['upload'], /binary media/],
  ['%2F in a path is decoded', inPath('%2F', '/'), ['ids'], /decodes the URL/],
  ['%25 in a path is decoded', inPath('%25', '%'), ['ids'], /decodes the URL/],
  [
    'a query is decoded twice',
    onRequest(({ url }) => ({ url: url.replace(/\?.*/, (query) => query.replaceAll('%2B', '+')) })),
    ['ids', 'approval'],
    /decodes the URL/,
  ],
  ['cookies are not passed in', onRequest(without('cookie')), ['invitation'], /Cookie/],
  ['only the first cookie is passed in', onRequest(withFirstCookie), ['account'], /Cookie/],
  ['cookies are not passed out', onReply(/./, without('set-cookie')), ['invitation'], /Cookie/],
  [
    'links lack the stage',
    onReply(/configuration|invitation$/, replacing(/\/live/g, '')),
    ['base URL', 'invitation'],
    /stageName/,
  ],
  ['the stage is not passed on', inPath('/live/', '/'), ['discovery'], /ends in the stage/],
  ['a signature is wrong', onReply(/signHash/, forging), ['signing'], /another key/],
  [
    'signed documents are changed',
    onReply(/signPolling/, changingContent),
    ['documents', 'built-in CA', 'time stamp'],
    /another key/,
  ],
  // At B-B the signature comes last, and above that a time stamp.
  [
    'signed documents end wrongly',
    onReply(/signPolling/, forging),
    ['documents', 'built-in CA', 'time stamp'],
    /another key|time stamps|timestampAuthority/,
  ],
  ['a time stamp is wrong', onReply(/timestamp$/, forging), ['time stamp'], /timestampAuthority/],
  [
    'the trail lacks the signature',
    onReply(/admin\/audit/, replacing('"signed"', '"failed"')),
    ['audit'],
    /audit function/,
  ],
  [
    '/admin is closed',
    refusing(/\/admin\//, 403, 'This path may not be called from your address'),
    ['enrolment'],
    /adminSourceAddresses/,
  ],
  [
    'a firewall stops documents',
    refusing(/signDoc/, 403, 'The firewall refused the request'),
    ['documents', 'built-in CA', 'time stamp'],
    /web ACL/,
  ],
];

test.each(breakages)('it fails, and leaves nothing, when %s', async (_, mangling, steps, cause) => {
  const { failures, code, name } = await through(mangling);
  const naming = (check) => ({ check, requestId: expect.any(String), likelyCause: expect.stringMatching(cause) });
  const withoutId = (check) => ({ check, likelyCause: expect.stringMatching(cause) });
  // The sandbox's gateway gives no id to a request outside its stage.
  expect(failures).toMatchObject(steps.map(steps[0] === 'discovery' ? withoutId : naming));
  expect([code, await leftBy(tenant, name)]).toEqual([1, []]);
});

describe('when IAM denies KMS', () => {
  /** Each denial moves the clock past the service's own patience. */
  function deny(operation: string, times = Number.POSITIVE_INFINITY) {
    const { kms } = service();
    const [send, now] = [kms.send.bind(kms), performance.now.bind(performance)];
    const denied = { count: 0 };
    vi.spyOn(performance, 'now').mockImplementation(() => now() + denied.count * 11_000);
    vi.spyOn(kms, 'send').mockImplementation(async (command, options) => {
      if (command.constructor.name !== `${operation}Command` || denied.count >= times) return send(command, options);
      denied.count++;
      throw Object.assign(new Error('Denied'), { name: 'AccessDeniedException', $metadata: { httpStatusCode: 400 } });
    });
    return denied;
  }

  test('the making of a key, it fails at once and names the request as the log does', async () => {
    const denied = deny('CreateKey');
    const { failures, name } = await through({}, '--wait', '60');
    expect(failures).toMatchObject([{ check: 'new key', likelyCause: expect.stringContaining('kms:CreateKey') }]);
    expect(tenant.logs.filter(({ requestId }) => requestId === failures[0].requestId)).toMatchObject([{ status: 503 }]);
    expect([denied.count, await leftBy(tenant, name)]).toEqual([1, []]);
  });

  test.each(['GetPublicKey', 'Sign', 'ScheduleKeyDeletion'])('%s for a while, it waits', async (operation) => {
    const denied = deny(operation, 2);
    const { failures, stderr, name } = await through({}, '--wait', '60');
    expect([failures, denied.count, await leftBy(tenant, name)]).toEqual([[], 2, []]);
    expect(stderr).toContain('Waiting up to 60 s');
  });

  test('a new key for longer than --wait, it blames the tag and tells of the key', async () => {
    deny('GetPublicKey');
    const { failures, findings } = await through({});
    expect(failures).toMatchObject([{ check: 'new key', likelyCause: expect.stringContaining("new key's tag") }]);
    expect(findings.at(-1)).toMatchObject({ result: 'warn', detail: expect.stringContaining('kept a new KMS key') });
  });
});

describe('the clean-up', () => {
  test('finds a credential whose answer was lost', async () => {
    const { failures, name } = await through(onReply(/admin\/credentials$/, () => gatewayError(504, 'Timed out')));
    expect([failures.map(({ check }) => check), await leftBy(tenant, name)]).toEqual([['new key'], []]);
  });

  test('revokes a certificate that a failed step left', async () => {
    const { name } = await through(refusing(/signDoc/, 500, 'Failed'));
    // The other is that of the key on demand.
    expect(await tenant.audit({ userID: name, event: 'credential.revoked' })).toHaveLength(2);
  });

  test('goes on after a failure, and says how to remove what is left', async () => {
    const { failures, code, name } = await through(refusing(/DELETE .*clients/, 404, 'There is no such path'));
    const detail = expect.stringContaining(`kms-csc client delete ${name}`);
    expect([code, failures]).toMatchObject([1, [{ check: 'clean-up', detail }]]);
    expect(await leftBy(tenant, name)).toMatchObject([{ clientId: name }]);
  });

  test('runs after Ctrl-C, which also ends the wait for a key', async () => {
    const { clientId, clientSecret } = tenant.target.admin;
    const args = ['cli/kms-csc.js', 'doctor', '--live', '--url', url, '--client-id', clientId];
    const env = { ...process.env, KMS_CSC_CLIENT_SECRET: clientSecret };
    const doctor = startServing(process.execPath, args, new URL('../../', import.meta.url).pathname, env);
    proxy.mangling = {
      request({ url }) {
        if (!url.endsWith('/self-signed')) return undefined;
        doctor.ctrlC();
        return gatewayError(503, 'KMS is temporarily unavailable. Try again.');
      },
    };
    const { code, stdout, stderr } = await doctor.ended;
    expect([code, stdout]).toEqual([130, expect.stringMatching(/Interrupted.*\nok +clean-up +removed all/)]);
    expect(await leftBy(tenant, /doctor-\w+/.exec(stderr)[0])).toEqual([]);
  });
});

test.each([
  [['--email', 'me@example.com'], '--email needs --live'],
  [['--live', '--email', 'a@example.com,b@example.com'], 'Use one address'],
  [['--live', '--phone', '0612345678'], 'Use a plus and digits'],
])('it refuses %j', async (args, words) => {
  const answer = await kmsCsc(['doctor', '--url', url, ...args]);
  expect(answer).toMatchObject({ code: 2, stderr: expect.stringContaining(words) });
});
