import { writeFileSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { startStandInCmp } from '../authorities/stand-in-cmp.ts';
import { sample, signerOf, useCommandLine } from './command-line.ts';

const { cli, json } = useCommandLine();

const terms = ['--subject', 'CN={name},O=Example', '--validity', '7d', '--key-spec', 'ECC_NIST_P256'];

it('a profile makes a signer in one command, who signs, is renewed, and is revoked', async () => {
  const own = ['--authority', 'built-in', '--auth-mode', 'explicit', '--multisign', '3'];
  await json('certificate-profile', 'create', 'staff', ...terms, ...own);
  expect((await cli('certificate-profile', 'list')).stdout).toMatch(/staff +built-in +enabled +7d +yes +CN=\{name\}/);

  vi.stubEnv('KMS_CSC_PIN', '246810');
  const user = ['--user', 'ann@example.com', '--name', 'Ann Example'];
  const made = await json('credential', 'create', ...user, '--certificate-profile', 'staff');
  expect(made).toMatchObject({ keySpec: 'ECC_NIST_P256', multisign: 3, hasPin: true });
  const id = made.credentialID;
  writeFileSync('a.pdf', sample);
  await json('sign', 'a.pdf', '--credential', id);
  expect(await signerOf('a.signed.pdf')).toContain('CN=Ann Example');
  expect((await cli('doctor')).stdout).not.toContain(id);

  expect((await json('credential', 'renew', id)).certificate.serialNumber).not.toBe(made.certificate.serialNumber);
  expect(await cli('credential', 'revoke', id)).toMatchObject({ code: 2, stderr: expect.stringMatching(/--yes/) });
  const { stdout } = await cli('credential', 'revoke', id, '--reason', 'keyCompromise', '--yes');
  expect(stdout).toMatch(/^state +revoked$.*\(keyCompromise\)/ms);
  expect((await cli('doctor')).stdout).not.toContain(id);
});

it('a change to a profile leaves the rest as it is, and a validity needs its unit', async () => {
  await json('certificate-profile', 'create', 'once', '--authority', 'built-in', ...terms, '--no-renew', '--totp');
  expect(await json('certificate-profile', 'update', 'once', '--multisign', '2')).toMatchObject({
    renew: false,
    validity: 604_800,
    credential: { multisign: 2, totp: true, authMode: 'oauth2code' },
  });
  expect(await cli('certificate-profile', 'update', 'once')).toMatchObject({ code: 2 });
  expect((await cli('certificate-profile', 'update', 'once', '--validity', '365')).stderr).toContain('such as 365d');
});

it('a profile that needs a name makes no nameless user', async () => {
  await json('certificate-profile', 'create', 'named', '--authority', 'built-in', ...terms);
  const refused = await cli('credential', 'create', '--user', 'new', '--certificate-profile', 'named', '--no-pin');
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('--name') });
  expect((await cli('user', 'show', 'new')).code).toBe(1);
});

it('a CMP server that is down leaves the certificate pending, which is said', async ({ onTestFinished }) => {
  const server = await startStandInCmp();
  onTestFinished(server.close);
  vi.stubEnv('KMS_CSC_AUTHORITY_SECRET', server.secret);
  await json('authority', 'create', 'outside', '--cmp-url', server.url, '--reference', server.reference);
  expect((await cli('authority', 'list')).stdout).toMatch(/built-in +built-in.*outside +cmp +enabled +http/s);
  await json('certificate-profile', 'create', 'far', '--authority', 'outside', ...terms);

  server.down = true;
  const user = ['--user', 'bob', '--name', 'Bob', '--no-pin'];
  const { code, stdout, stderr } = await cli('credential', 'create', ...user, '--certificate-profile', 'far');
  expect([code, stdout]).toEqual([0, expect.stringContaining('certificate pending')]);
  expect(stderr).toMatch(/HTTP 503.*Next: .*credential renew/s);
  server.down = false;
  expect((await cli('credential', 'renew', /credentialID +(\S+)/.exec(stdout)[1])).stdout).toMatch(/^state +ready$/m);
});
