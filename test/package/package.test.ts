import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { functionNames } from '../../functions/routes.ts';
import { listenOnLoopback } from '../../infra/local/listen.ts';
import { startServing } from '../cli/served.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { commandBlocks } from '../support/doc-commands.ts';
import { requireCommand } from '../tools/commands.ts';
import { validateWithDss } from '../tools/dss.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { run } from '../tools/run.ts';
import { createTlsCertificate } from '../tools/tls-certificate.ts';

const root = fileURLToPath(new URL('../../', import.meta.url));
const scratch = useTemporaryDirectory();
const [repository, clone] = [join(scratch, 'repository'), join(scratch, 'clone')];
const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** A user's shell: nothing of this checkout is on the PATH, and nothing says that npm is running a script. */
const env = {
  ...process.env,
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) =>
      /^(npm_(package|lifecycle|command|config_local_prefix)|NODE_(ENV|PATH)$)/.test(name) ? [[name, undefined]] : [],
    ),
  ),
  PATH: process.env.PATH?.split(delimiter)
    .filter((folder) => !folder.endsWith('.bin'))
    .join(delimiter),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};
const shell = (cwd: string, line: string, more = {}) =>
  run('sh', ['-c', `{ ${line}; } 2>&1`], { cwd, env: { ...env, ...more } });

function signedIn(folder: string, file: string): [Buffer, string] {
  const { caCertificate } = JSON.parse(readFileSync(join(folder, '.sandbox/sandbox.json'), 'utf8'));
  return [readFileSync(join(folder, file)), caCertificate];
}

// A repository of the working tree, so that changes are tested before they are committed.
beforeAll(async () => {
  const files = await run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: root });
  for (const file of files.split('\0').filter((each) => each && existsSync(join(root, each)))) {
    mkdirSync(dirname(join(repository, file)), { recursive: true });
    cpSync(join(root, file), join(repository, file));
  }
  const commit = 'git -c user.name=Test -c user.email=test@example.com -c commit.gpgsign=false commit -qnm Snapshot';
  await shell(repository, `git init -q && git add . && ${commit} && git clone -q . ../clone`);
});

describe('a fresh clone', () => {
  it("installs and serves by npm start, signs by the README's commands without asking a registry, and stops on Ctrl-C", async () => {
    const asked: unknown[] = [];
    const registry = createServer((request, response) => response.writeHead(404).end(() => asked.push(request.url)));
    const npm_config_registry = `http://127.0.0.1:${await listenOnLoopback(registry, 0)}`;
    onTestFinished(() => void registry.close());

    const sandbox = startServing('npm', ['start', '--', '--port', '0'], clone, env);
    await sandbox.ready();
    const withoutCache = { npm_config_registry, npm_config_cache: join(scratch, 'empty-cache') };
    await requireCommand('pdfsig', 'poppler-utils');
    const printed = await shell(clone, `set -e\n${commandBlocks('README.md').join('').trim()}`, withoutCache);
    expect(printed).toContain('Signature is Valid.');
    expect(asked).toEqual([]);
    expect((await pdfsig(...signedIn(clone, 'docs/sample.signed.pdf'))).signatures).toEqual([
      { valid: true, trusted: true },
    ]);

    const { stderr } = await sandbox.ctrlC();
    expect(stderr).toMatch(/Installing dependencies.*Stopped/s);
    expect(stderr).not.toMatch(/EBADENGINE|Warning|npm error/);
    expect(await shell(clone, 'git status --porcelain')).toBe('');
  });

  it('serves HTTPS, and stops when npm is sent SIGTERM', async () => {
    const { certificatePem, keyPem } = await createTlsCertificate();
    writeFileSync(join(scratch, 'cert.pem'), certificatePem);
    writeFileSync(join(scratch, 'key.pem'), keyPem);
    const tls = ['--tls-cert', '../cert.pem', '--tls-key', '../key.pem'];
    const sandbox = startServing('npm', ['start', '--', '--port', '0', ...tls], clone, env);
    expect(await sandbox.ready()).toMatch(/^https:\/\/localhost:/);
    const doctor = 'node cli/kms-csc.js doctor --sandbox .sandbox';
    await expect(shell(clone, doctor)).rejects.toThrow(/NODE_EXTRA_CA_CERTS/);
    expect(await shell(clone, doctor, { NODE_EXTRA_CA_CERTS: '../cert.pem' })).toMatch(/ok +sign/);
    expect(await sandbox.terminate()).toMatchObject({ code: 0, stderr: expect.stringContaining('Stopped') });
  });
});

const APP = `import { App, Stack } from 'aws-cdk-lib';
import { CscService } from 'kms-csc';
const app = new App({ outdir: process.argv[2] });
new CscService(new Stack(app, 'Tenant'), 'Signing');
app.synth();
`;

const sources = {
  'the npm pack tarball': async () =>
    (await shell(clone, 'npm pack --silent --pack-destination ..')).trim().replace(/^/, '../'),
  'a git+file URL': async () => `git+${pathToFileURL(repository)}`,
};

describe.each(Object.entries(sources))('installed from %s', (name, source) => {
  const folder = join(scratch, name.replace(/\W/g, '-'));
  const installed = join(folder, 'node_modules/kms-csc');
  let installation;
  beforeAll(async () => {
    mkdirSync(folder);
    const peers = ['aws-cdk-lib', 'constructs'].map((peer) => `${peer}@${devDependencies[peer]}`).join(' ');
    installation = await shell(folder, `npm init -y && npm install "${await source()}" ${peers}`);
  });

  it('gives no engine warning, and brings bundles and their notices, but no SDK or compiler', () => {
    expect(installation).not.toMatch(/EBADENGINE/);
    for (const absent of ['@aws-sdk', 'esbuild', 'tsx'])
      expect(readdirSync(join(folder, 'node_modules'))).not.toContain(absent);
    expect(readdirSync(join(installed, 'cli'))).toEqual(['kms-csc.js']);
    const notices = readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    for (const bundled of ['@aws-sdk/client-kms', '@middy/core', 'commander', 'dejavu-fonts-ttf', 'jose']) {
      expect(notices).toContain(`\n${bundled} ${devDependencies[bundled]} (`);
    }
  });

  it('serves, and signs by the command that it prints a PDF that pdfsig trusts and DSS calls PAdES-BASELINE-B', async () => {
    const sandbox = startServing('npx', ['kms-csc', 'serve', '--port', '0'], folder, env);
    const baseUrl = await sandbox.ready();
    const sign = 'npx kms-csc sign node_modules/kms-csc/docs/sample.pdf --out sample.signed.pdf --sandbox .sandbox';
    expect(await shell(folder, sign)).toMatch(/^Signing 1 file as .*\nsample.signed.pdf\n$/);
    expect(await shell(folder, `${sign.replace('sample.signed', 'visible')} --visible`)).toMatch(/\nvisible.pdf\n$/);
    const crl = Buffer.from(await (await fetch(`${baseUrl}/ca/crl`)).arrayBuffer());
    const { stdout, stderr } = await sandbox.ctrlC();
    expect(stdout).toContain(sign);
    expect(stderr.trim()).toMatch(/^Stopped[^\n]*$/);

    const signed = signedIn(folder, 'sample.signed.pdf');
    const [poppler, dss] = await Promise.all([pdfsig(...signed), validateWithDss(...signed, { revocation: [crl] })]);
    expect(poppler.signatures).toEqual([{ valid: true, trusted: true }]);
    expect(dss).toMatchObject([{ format: 'PAdES-BASELINE-B', indication: 'TOTAL_PASSED' }]);
  });

  it('loads the bundled SDK for bootstrap', async () => {
    const bootstrap = 'node_modules/.bin/kms-csc bootstrap --stack Tenant; echo "exit $?"';
    const printed = await shell(folder, bootstrap, { XDG_CONFIG_HOME: folder });
    expect(printed).toMatch(/^error: cloudformation:DescribeStacks failed: .*ECONNREFUSED.*\nexit 3\n$/);
  });

  it('types and synthesizes a CDK app, by import and by require', async () => {
    const mistake = "// @ts-expect-error\n() => new CscService(app, 'Typed', { corsOrigins: 1 });\n";
    for (const file of ['app.mts', 'app.cts']) writeFileSync(join(folder, file), APP + mistake);
    const types = `--types node --typeRoots "${join(root, 'node_modules/@types')}"`;
    await shell(
      folder,
      `node "${join(root, 'node_modules/typescript/bin/tsc')}" --strict --module nodenext ${types} app.mts app.cts`,
    );

    await shell(folder, 'node app.mjs imported && node app.cjs required');
    for (const outdir of ['imported', 'required']) {
      const { Resources } = JSON.parse(readFileSync(join(folder, outdir, 'Tenant.template.json'), 'utf8'));
      expect(Object.values(Resources).map(({ Type }) => Type)).toContain('AWS::ApiGateway::RestApi');
      const bundles = readdirSync(join(folder, outdir)).filter((asset) =>
        existsSync(join(folder, outdir, asset, 'index.mjs')),
      );
      expect(bundles).toHaveLength(functionNames.length);
    }
  });
});
