import { chmodSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { outputDescriptions } from '../../infra/construct/outputs.ts';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { bootstrap } from '../../lib/directory/clients/bootstrap.ts';
import { unique } from '../support/tenant.ts';
import { kmsCsc, kmsCscJson, sample, signerOf, useCommandLine } from './command-line.ts';

const { tenant, directory } = useCommandLine();

const PROFILE = 'config/kms-csc/default.json';
const savedProfile = () => JSON.parse(readFileSync(PROFILE, 'utf8'));

/** Stands in for CloudFormation and Lambda, in front of the sandbox's real bootstrap. */
const aws = { url: '', services: ['Signing'], invocations: [], lambdaStatus: 200, describes: true };
const server = createServer(async (request, response) => {
  const body = await text(request);
  if (request.url?.endsWith('/invocations')) {
    aws.invocations.push(request.url.split('/')[3]);
    const result = await bootstrap(tenant.sandbox.service, 'test', JSON.parse(body).clientId).catch((error) => {
      response.setHeader('X-Amz-Function-Error', 'Unhandled');
      return { errorMessage: error.message };
    });
    return response.writeHead(aws.lambdaStatus).end(JSON.stringify(aws.lambdaStatus === 200 ? result : {}));
  }
  if (new URLSearchParams(body).get('StackName') !== 'Stack') {
    const error = '<Code>ValidationError</Code><Message>No such stack</Message>';
    return response.writeHead(400).end(`<ErrorResponse><Error>${error}</Error></ErrorResponse>`);
  }
  const output = (key, description, value) =>
    `<member><OutputKey>${key}</OutputKey>${aws.describes ? `<Description>${description}</Description>` : ''}<OutputValue>${value}</OutputValue></member>`;
  const outputs = aws.services.flatMap((id) => [
    output(`${id}BaseUrl1A`, outputDescriptions.baseUrl, tenant.baseUrl),
    output(`${id}EnrolmentFunctionName2B`, outputDescriptions.enrolmentFunction, `${id}-enrolment`),
  ]);
  const result = `<DescribeStacksResult><Stacks><member><Outputs>${outputs.join('')}</Outputs></member></Stacks></DescribeStacksResult>`;
  response.end(`<DescribeStacksResponse>${result}</DescribeStacksResponse>`);
});

beforeAll(async () => {
  aws.url = `http://127.0.0.1:${await listenOnLoopback(server, 0)}`;
});
afterAll(() => server.close().closeAllConnections());
beforeEach(() => {
  Object.assign(aws, { services: ['Signing'], invocations: [], lambdaStatus: 200, describes: true });
  vi.stubEnv('AWS_ENDPOINT_URL', aws.url);
});

const BOOTSTRAP = ['bootstrap', '--stack', 'Stack'];
const enrol = (userID: string) =>
  kmsCscJson([
    'credential',
    'create',
    '--user',
    userID,
    '--key-spec',
    'ECC_NIST_P256',
    '--self-signed',
    'CN=Tenant',
    '--use',
  ]);

function writeProfile(profile: object) {
  mkdirSync('config/kms-csc', { recursive: true });
  writeFileSync(PROFILE, JSON.stringify(profile), { mode: 0o600 });
}

describe('bootstrap', () => {
  it('leads to a signed PDF in three commands, with an admin client that cannot sign', async () => {
    vi.stubEnv('KMS_CSC_PIN', '123456');
    writeFileSync('contract.pdf', sample);
    const printed = await kmsCsc(BOOTSTRAP);
    await enrol('tenant@example.com');
    await kmsCscJson(['sign', 'contract.pdf']);
    expect(await signerOf('contract.signed.pdf')).toBe('CN=Tenant');

    const { admin, signer } = savedProfile();
    expect(statSync(PROFILE).mode & 0o777).toBe(0o600);
    expect(JSON.stringify(printed)).not.toContain(admin.clientSecret);
    expect(readFileSync(PROFILE, 'utf8')).not.toContain('"123456"');
    expect(await kmsCscJson(['client', 'show', 'admin'])).toMatchObject({ scopes: ['admin'], users: [] });
    const signing = await kmsCscJson(['client', 'show', signer.clientId]);
    expect(signing).toMatchObject({ scopes: ['service', 'credential'], users: ['tenant@example.com'] });
    expect((await kmsCscJson(['doctor'])).filter(({ result }) => result === 'fail')).toEqual([]);
  });

  it('recovers a lost secret and keeps the signer, whose client ends when another is chosen', async () => {
    vi.stubEnv('KMS_CSC_PIN', '123456');
    await kmsCscJson([...BOOTSTRAP, '--client-id', unique('admin')]);
    const { credentialID } = await enrol(unique('user'));
    const before = savedProfile();
    expect(await kmsCscJson(BOOTSTRAP)).toMatchObject({ recovered: true, clientId: before.admin.clientId });
    expect(savedProfile().signer).toEqual(before.signer);
    await expect(tenant.token(before.admin)).rejects.toThrow(/invalid_client/);

    await kmsCscJson(['credential', 'use', credentialID]);
    await expect(tenant.token(before.signer)).rejects.toThrow(/invalid_client/);
    await expect(enrol('*')).rejects.toThrow(/would match other users/);
  });

  it('invokes once, even when Lambda answers with a fault that the SDK would retry', async () => {
    aws.lambdaStatus = 500;
    expect((await kmsCsc(BOOTSTRAP)).code).toBe(1);
    expect(aws.invocations).toHaveLength(1);
  });

  it("passes on the function's refusal", async () => {
    const { stderr } = await kmsCsc([...BOOTSTRAP, '--client-id', tenant.sandbox.app.clientId]);
    expect(stderr).toMatch(/is not an admin client/);
  });

  it('finds outputs that have lost their descriptions, as on LocalStack', async () => {
    aws.describes = false;
    expect(await kmsCscJson(BOOTSTRAP)).toMatchObject({ baseUrl: tenant.baseUrl });
    expect(aws.invocations).toEqual(['Signing-enrolment']);
  });

  it('picks one of two services by --service', async () => {
    aws.services = ['Signing', 'Seals'];
    expect((await kmsCsc(BOOTSTRAP)).stderr).toMatch(/--service.*SigningBaseUrl1A, SealsBaseUrl1A/);
    await kmsCscJson([...BOOTSTRAP, '--service', 'Seals']);
    expect(aws.invocations).toEqual(['Seals-enrolment']);
  });

  it.each([
    ['a missing stack', () => {}, 'Other', /No such stack\n.*region/],
    ['a stack without the service', () => aws.services.pop(), 'Stack', /has no output/],
    ["another service's profile", () => writeProfile({ baseUrl: 'http://127.0.0.1:9' }), 'Stack', /--force/],
    ['a profile that cannot be saved', () => writeFileSync('config', ''), 'Stack', /Cannot write the profile/],
  ])('makes no secret for %s', async (_, prepare, stack, message) => {
    prepare();
    expect((await kmsCsc(['bootstrap', '--stack', stack])).stderr).toMatch(message);
    expect(aws.invocations).toEqual([]);
  });
});

describe('finding the service', () => {
  const codeOf = async (...args: string[]) => (await kmsCsc(['user', 'list', ...args])).code;

  it('prefers a flag to the environment, and that to the profile', async () => {
    expect(await kmsCsc(['user', 'list'])).toMatchObject({ code: 2, stderr: expect.stringContaining('--sandbox') });
    writeProfile({ baseUrl: 'http://127.0.0.1:9', admin: tenant.sandbox.admin });
    expect(await codeOf()).toBe(3);
    vi.stubEnv('KMS_CSC_URL', `${tenant.baseUrl}/`);
    vi.stubEnv('KMS_CSC_CLIENT_ID', tenant.sandbox.admin.clientId);
    vi.stubEnv('KMS_CSC_CLIENT_SECRET', tenant.sandbox.admin.clientSecret);
    expect([await codeOf(), await codeOf('--profile', 'default')]).toEqual([0, 3]);
    vi.stubEnv('KMS_CSC_CLIENT_SECRET', 'wrong');
    expect([await codeOf(), await codeOf('--sandbox', directory)]).toEqual([1, 0]);
  });

  it("does not send a profile's secret to a URL that a flag names", async () => {
    writeProfile({ baseUrl: 'http://127.0.0.1:9', admin: tenant.sandbox.admin });
    expect(await codeOf('--url', tenant.baseUrl)).toBe(2);
  });

  it('refuses plain HTTP to another machine before it connects', async () => {
    const fetching = vi.spyOn(globalThis, 'fetch').mockRejectedValue(new Error('not to be called'));
    const { stderr } = await kmsCsc(['user', 'list', '--url', 'http://service.invalid']);
    expect([stderr, fetching.mock.calls]).toEqual([expect.stringContaining('not an https'), []]);
    fetching.mockRestore();
  });

  it('reports a failure as JSON with --json', async () => {
    const { stderr } = await kmsCsc(['user', 'list', '--sandbox', 'nowhere', '--json']);
    expect(JSON.parse(stderr)).toEqual({
      error: 'invalid_parameter',
      error_description: expect.stringMatching(/serve --data nowhere/),
    });
  });

  it('has doctor name an open profile and a wrong secret', async () => {
    writeProfile({ baseUrl: tenant.baseUrl, admin: { ...tenant.sandbox.admin, clientSecret: 'wrong' } });
    chmodSync(PROFILE, 0o644);
    const { code, stdout } = await kmsCsc(['doctor']);
    expect(code).toBe(1);
    expect(stdout).toMatch(/warn +settings .*chmod 600.*ok +service.*fail +admin.*bootstrap --stack/s);
  });
});
