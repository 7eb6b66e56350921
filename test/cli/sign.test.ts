import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { labelOf } from '../../client/browser/labels.ts';
import { limits } from '../../lib/basics/limits.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { kmsCsc, sample, signerOf, useCommandLine } from './command-line.ts';

// Signing must not depend on what /csc/v2 speaks.
const { tenant, directory, cli, json } = useCommandLine({ preferences: { v2Dialect: 'trident' } });

const approvals = () => tenant.logs.filter(({ message }) => /authorize$/.test(message)).length;

beforeEach(() => {
  for (const name of ['a.pdf', 'b.pdf']) writeFileSync(name, sample);
  tenant.logs.length = 0;
});

describe('with an explicit credential', () => {
  it('needs no flag but --sandbox, and leaves the input as it was', async () => {
    expect(await cli('sign', 'a.pdf')).toMatchObject({ code: 0, stdout: 'a.signed.pdf\n' });
    expect(await signerOf('a.signed.pdf')).toContain('CN=Sandbox Signer');
    expect(readFileSync('a.pdf')).toEqual(sample);
    expect(readdirSync('.')).toEqual(['a.pdf', 'a.signed.pdf', 'b.pdf']);
  });

  it('signs a batch into a new folder with one approval', async () => {
    const { files } = await json('sign', 'a.pdf', 'b.pdf', '--out', 'out/signed');
    expect(files.map(({ output }) => output)).toEqual(['out/signed/a.pdf', 'out/signed/b.pdf']);
    for (const { output } of files) expect(await signerOf(output)).toContain('Sandbox Signer');
    expect(approvals()).toBe(1);
  });

  it('appends a second signature to the bytes of the first', async () => {
    const { credentialID } = await tenant.newSigner({ keySpec: 'ECC_NIST_P521' });
    await json('sign', 'a.pdf', '--out', 'once.pdf');
    await json('sign', 'once.pdf', '--out', 'twice.pdf', '--credential', credentialID);
    expect(await signerOf('twice.pdf')).toContain('Test Signer');
    expect(readFileSync('twice.pdf').indexOf(readFileSync('once.pdf'))).toBe(0);
  });

  it("takes the PIN from a file and the code from the environment, for a user's only credential", async () => {
    const { user, otp } = await tenant.newSigner({ pin: 'pïn 1234', totp: true });
    writeFileSync('pin.txt', '\ufeffpïn 1234\r\n', 'utf16le');
    vi.stubEnv('KMS_CSC_OTP', otp().replace(/^.../, '$& '));
    await json('sign', 'a.pdf', '--user', user.userID, '--pin-file', 'pin.txt');
    expect(await signerOf('a.signed.pdf')).toContain('Test Signer');
  });

  it('tries a wrong PIN once, and leaves no file', async () => {
    const { credentialID } = await tenant.newSigner({ pin: '1234' });
    vi.stubEnv('KMS_CSC_PIN', '4321');
    const { code, stderr } = await cli('sign', 'a.pdf', '--credential', credentialID);
    expect([code, approvals(), readdirSync('.')]).toEqual([1, 1, ['a.pdf', 'b.pdf']]);
    expect(stderr).toMatch(/PIN.*\n.*Five wrong tries/);
  });

  it('sends the same SAD again when KMS is unavailable', async () => {
    await json('sign', 'b.pdf');
    const failure = Object.assign(new Error('down'), { name: 'DependencyTimeoutException', $fault: 'server' });
    const { kms } = tenant.sandbox.service;
    const send = kms.send.bind(kms);
    const hasFailed = () => tenant.logs.some(({ status }) => status === 503);
    const spy = vi
      .spyOn(kms, 'send')
      .mockImplementation((...args) => (hasFailed() ? send(...args) : Promise.reject(failure)));
    await json('sign', 'a.pdf').finally(() => spy.mockRestore());
    expect([hasFailed(), approvals()]).toEqual([true, 2]);
    expect(await signerOf('a.signed.pdf')).toContain('Sandbox Signer');
  });

  it('replaces an output only with --force, and not through a link', async () => {
    writeFileSync('other.txt', 'kept');
    symlinkSync('other.txt', 'a.signed.pdf');
    expect(await cli('sign', 'a.pdf')).toMatchObject({ code: 2, stderr: expect.stringContaining('--force') });
    await json('sign', 'a.pdf', '--force');
    expect(await signerOf('a.signed.pdf')).toContain('Sandbox Signer');
    expect(readFileSync('other.txt', 'utf8')).toBe('kept');
  });
});

describe('before any approval, it refuses', () => {
  const inSubfolder = () => [mkdirSync('sub'), writeFileSync('sub/a.pdf', sample)];
  const credential = async (fields) => ['--credential', (await tenant.newSigner(fields)).credentialID];

  it.each([
    ['the input as output', () => {}, ['a.pdf', '-o', './a.pdf'], /is an input/],
    ["the input's folder as output", () => {}, ['a.pdf', 'b.pdf', '-o', '.'], /is an input/],
    ['a symbolic link to the input', () => symlinkSync('a.pdf', 'x.pdf'), ['a.pdf', '-o', 'x.pdf'], /is an input/],
    ['the target of a linked input', () => symlinkSync('a.pdf', 'x.pdf'), ['x.pdf', '-o', 'a.pdf'], /is an input/],
    ['a hard link to the input', () => linkSync('a.pdf', 'x.pdf'), ['a.pdf', '-o', 'x.pdf'], /is an input/],
    ['a linked folder', () => symlinkSync('.', 'here'), ['a.pdf', '-o', 'here'], /is an input/],
    ['another input as output', () => writeFileSync('a.signed.pdf', sample), ['a.pdf', 'a.signed.pdf'], /is an input/],
    ['two inputs with one output', inSubfolder, ['a.pdf', 'sub/a.pdf', '-o', 'out'], /both be written/],
    ['one input twice', () => {}, ['a.pdf', './a.pdf'], /both be written/],
    ['one file for two inputs', () => {}, ['a.pdf', 'b.pdf', '-o', 'x.pdf'], /names a folder/],
    ['an output in a missing folder', () => {}, ['a.pdf', '-o', 'no/x.pdf'], /Cannot write no.x.pdf: no such/],
    ['an output name that is too long', () => {}, ['a.pdf', '-o', 'x'.repeat(300)], /name too long/],
    ['a folder in the place of the output', () => mkdirSync('a.signed.pdf'), ['a.pdf'], /not a plain file/],
    ['a missing input', () => {}, ['a.pdf', 'c.pdf'], /Cannot read c.pdf: no such file/],
    ['a folder as input', inSubfolder, ['sub'], /is a folder/],
    ['a batch with one bad file', () => writeFileSync('c.pdf', 'text'), ['a.pdf', 'c.pdf'], /c.pdf: .* not a PDF/],
  ])('%s', async (_, prepare, args, message) => {
    prepare();
    const { code, stderr } = await cli('sign', ...args, '--force');
    expect(stderr).toMatch(message);
    expect([code, approvals(), readFileSync('a.pdf')]).toEqual([2, 0, sample]);
    expect(readdirSync('.').filter((name) => name.startsWith('.kms-csc'))).toEqual([]);
  });

  it.each([
    ['more files than multisign', { multisign: 1 }, /2 files.* covers 1 \(its multisign\)/],
    ['a PIN that it cannot ask for', { pin: '1234' }, /--pin-file FILE, or set KMS_CSC_PIN/],
    ['a disabled credential', { status: 'disabled' }, /is disabled/],
  ])('%s', async (_, fields, message) => {
    const { stderr } = await cli('sign', 'a.pdf', 'b.pdf', ...(await credential(fields)));
    expect(stderr).toMatch(message);
    expect([approvals(), existsSync('a.signed.pdf')]).toEqual([0, false]);
  });
});

describe('with an oauth2code credential', () => {
  /** Plays the owner: opens each address that the command prints, and follows the redirect to the command. */
  async function signInBrowser(args: string[], decision = 'approve') {
    const { user, credentials } = tenant.sandbox;
    const { credentialID, pin } = credentials.find(({ authMode }) => authMode === 'oauth2code');
    const browser = new FormBrowser();
    const seen = { pages: '', strayStatus: 0, lastPage: '' };
    async function visit(url: string) {
      const page = await browser.signIn(url, user);
      seen.pages += page.text;
      const answer = page.status === 200 ? await browser.submit(page, { decision, pin }) : page;
      const location = answer.headers.get('location') ?? '';
      seen.strayStatus = (await fetch(location.replace('state=', 'state=other'))).status;
      seen.lastPage = await (await fetch(location)).text();
    }
    const visits = [];
    const result = await kmsCsc(['sign', ...args, '--credential', credentialID, '--no-browser'], (text) => {
      const url = /http\S+request_uri\S+/.exec(text)?.[0];
      if (url) visits.push(visit(url));
    });
    await Promise.all(visits);
    return { ...result, ...seen };
  }

  it("shows the files' names and the digests that it prints for approval, and ignores a callback with another state", async () => {
    const { code, stderr, pages, strayStatus, lastPage } = await signInBrowser([
      'a.pdf',
      'b.pdf',
      '--sandbox',
      directory,
    ]);
    expect([code, strayStatus]).toEqual([0, 404]);
    const shown = [...pages.matchAll(/([ab]\.pdf).*?<code>(.*?)<\/code>/gs)].map(
      ([, name, digest]) => `${digest}  ${name}`,
    );
    expect(shown).toHaveLength(2);
    expect(stderr).toContain(shown.join('\n  '));
    expect(lastPage).toContain('<title>Approved</title>');
    for (const name of ['a.signed.pdf', 'b.signed.pdf']) expect(await signerOf(name)).toContain('Sandbox Signer');
  });

  it('signs nothing when the owner denies', async () => {
    const { code, stderr, lastPage } = await signInBrowser(['a.pdf', '--sandbox', directory], 'deny');
    expect([code, existsSync('a.signed.pdf')]).toEqual([1, false]);
    expect(stderr).toContain('Not approved');
    expect(lastPage).toMatch(/Denied.*Nothing was signed/s);
  });

  it('says before any approval that a deployment without signDoc cannot show files', async () => {
    const { code, stderr, pages } = await signInBrowser(['a.pdf', '--show', '--sandbox', directory]);
    expect([code, stderr, pages]).toEqual([2, expect.stringContaining('cannot show documents'), '']);
  });

  it('works for a signer who has only the id of a public client', async () => {
    const loopback = ['--redirect-uri', 'http://127.0.0.1/callback'];
    await json('client', 'create', 'desk', '--public', ...loopback);
    expect((await signInBrowser(['a.pdf', '--url', tenant.baseUrl, '--client-id', 'desk'])).code).toBe(0);
    expect(await signerOf('a.signed.pdf')).toContain('Sandbox Signer');
  });

  it('cuts long names so that the labels of the largest batch fit', () => {
    const labels = Array(limits.hashes).fill(labelOf(`${'契"'.repeat(60)}.pdf`, limits.hashes));
    expect(labels[0]).toMatch(/^契".*…$/);
    expect(Buffer.byteLength(JSON.stringify(labels))).toBeLessThanOrEqual(limits.labelBytes);
  });
});
