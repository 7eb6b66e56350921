import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { functionNames } from '../../functions/routes.ts';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { startServing } from '../cli/served.ts';
import { useTemporaryDirectory } from '../support/deployment.ts';
import { commandBlocks } from '../support/doc-commands.ts';
import { validateAllWithDss } from '../tools/dss.ts';
import { pdfsig } from '../tools/pdfsig.ts';
import { validateWithPyHanko } from '../tools/pyhanko.ts';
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
    const printed = await shell(clone, `set -e\n${commandBlocks('README.md').join('').trim()}`, withoutCache);
    expect(printed).toContain('docs/sample.signed.pdf: valid');
    expect(asked).toEqual([]);
    expect(await validateWithPyHanko(...signedIn(clone, 'docs/sample.signed.pdf'))).toMatchObject([
      { accepted: true, summary: expect.stringContaining('TIMESTAMP_TOKEN<INTACT:TRUSTED') },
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

const programIn = (page: string) => /^```js\n(.*?)^```$/ms.exec(readFileSync(join(root, page), 'utf8'))?.[1] ?? '';

/** What the README's example leaves to its reader. */
const SETTINGS = `import * as fs from 'node:fs';
const { baseUrl, app, user: { userID }, credentials } = JSON.parse(fs.readFileSync('.sandbox/sandbox.json', 'utf8'));
const [{ clientId, clientSecret }, { credentialID, pin }] = [app, credentials[0]];
`;

const TYPED_CLIENT = `import { CscClient, CscError } from 'kms-csc/client';
const csc = new CscClient({ baseUrl, clientId, clientSecret, userID });
Promise.all([
  csc.signDocument({ path: 'contract.pdf' }, { credentialID, pin, visible: { image: 'node_modules/kms-csc/docs/images/visible-signatures.png' } }),
  csc.signHashes([new Uint8Array(3)], { credentialID }).catch((error) => error instanceof CscError && error.code),
]).then(([pdf, code]) => console.log(Buffer.from(pdf).toString('latin1', 0, 5), code));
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
    installation = await shell(folder, `npm init -y && npm install "${await source()}"`);
  });

  function compile(files: string) {
    const types = `--types node --typeRoots "${join(root, 'node_modules/@types')}"`;
    const tsc = join(root, 'node_modules/typescript/bin/tsc');
    return shell(folder, `node "${tsc}" --strict --module nodenext ${types} ${files}`);
  }

  it('gives no engine warning, and brings bundles and their notices, but no CDK, SDK or compiler', () => {
    expect(installation).not.toMatch(/EBADENGINE/);
    for (const absent of ['aws-cdk-lib', 'constructs', '@aws-sdk', 'esbuild', 'tsx'])
      expect(readdirSync(join(folder, 'node_modules'))).not.toContain(absent);
    expect(readdirSync(join(installed, 'cli'))).toEqual(['kms-csc.js']);
    const notices = readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    for (const bundled of ['@aws-sdk/client-kms', '@middy/core', 'commander', 'dejavu-fonts-ttf', 'jose']) {
      expect(notices).toContain(`\n${bundled} ${devDependencies[bundled]} (`);
    }
  });

  it("serves, and signs at the right level by the command that it prints and by the library's examples", async () => {
    const sandbox = startServing('npx', ['kms-csc', 'serve', '--port', '0'], folder, env);
    const baseUrl = await sandbox.ready();
    const sign = 'npx kms-csc sign node_modules/kms-csc/docs/sample.pdf --out sample.signed.pdf --sandbox .sandbox';
    expect(await shell(folder, sign)).toMatch(/^Signing 1 file as .*\nsample.signed.pdf\n$/);
    expect(await shell(folder, `${sign.replace('sample.signed', 'visible')} --visible`)).toMatch(/\nvisible.pdf\n$/);
    cpSync(join(installed, 'docs/sample.pdf'), join(folder, 'contract.pdf'));
    writeFileSync(join(folder, 'readme.mjs'), SETTINGS + programIn('README.md'));
    writeFileSync(join(folder, 'manual.mjs'), programIn('docs/integrating/client-library.md'));
    await shell(folder, 'node readme.mjs && node manual.mjs');
    await shell(folder, 'node_modules/.bin/kms-csc extend sample.signed.pdf --out extended.pdf --sandbox .sandbox');
    await shell(folder, 'node_modules/.bin/kms-csc verify extended.pdf --sandbox .sandbox');

    const mistake = "// @ts-expect-error\n() => csc.signDocument({ path: 'a' }, { level: 'B-X' });\n";
    const asBody = "async () => new Response(await csc.signDocument({ path: 'a' }));\n";
    for (const file of ['sign.mts', 'sign.cts'])
      writeFileSync(join(folder, file), SETTINGS + TYPED_CLIENT + mistake + asBody);
    await compile('sign.mts sign.cts');
    expect(await shell(folder, 'node sign.mjs && node sign.cjs')).toBe('%PDF- invalid_input\n'.repeat(2));
    const crl = Buffer.from(await (await fetch(`${baseUrl}/ca/crl`)).arrayBuffer());
    const { stdout, stderr } = await sandbox.ctrlC();
    expect(stdout).toContain(sign);
    expect(stderr.trim()).toMatch(/^Stopped[^\n]*$/);

    const levels = { 'sample.signed': 'T', 'contract.signed': 'LT', 'contract.archived': 'LTA', extended: 'LTA' };
    const cases = Object.keys(levels).map((file) => {
      const [signed, caPem] = signedIn(folder, `${file}.pdf`);
      return { signed, anchors: [caPem], revocation: [crl] };
    });
    const [poppler, dss] = await Promise.all([
      pdfsig(...signedIn(folder, 'sample.signed.pdf')),
      validateAllWithDss(cases),
    ]);
    expect(poppler.signatures).toEqual([{ valid: true, trusted: true }]);
    expect(dss).toMatchObject(
      Object.values(levels).map((level) => [{ format: `PAdES-BASELINE-${level}`, indication: 'TOTAL_PASSED' }]),
    );
  });

  it('loads the bundled SDK for bootstrap', async () => {
    const bootstrap = 'node_modules/.bin/kms-csc bootstrap --stack Tenant; echo "exit $?"';
    const printed = await shell(folder, bootstrap, { XDG_CONFIG_HOME: folder });
    expect(printed).toMatch(/^error: cloudformation:DescribeStacks failed: .*ECONNREFUSED.*\nexit 3\n$/);
  });

  it('tells a user of the construct to install the CDK', async () => {
    for (const load of ['import', 'require']) {
      await expect(shell(folder, `node -e "${load}('kms-csc')"`)).rejects.toThrow(
        /Error: The CscService construct needs the CDK/,
      );
    }
  });

  it('then types and synthesizes a CDK app, by import and by require', async () => {
    const peers = ['aws-cdk-lib', 'constructs'].map((peer) => `${peer}@${devDependencies[peer]}`).join(' ');
    await shell(folder, `npm install ${peers}`);
    const mistake = "// @ts-expect-error\n() => new CscService(app, 'Typed', { corsOrigins: 1 });\n";
    for (const file of ['app.mts', 'app.cts']) writeFileSync(join(folder, file), APP + mistake);
    await compile('app.mts app.cts');

    await shell(folder, 'node app.mjs imported && node app.cjs required');
    for (const outdir of ['imported', 'required']) {
      const { Resources } = JSON.parse(readFileSync(join(folder, outdir, 'Tenant.template.json'), 'utf8'));
      expect(Object.values(Resources).map(({ Type }) => Type)).toContain('AWS::ApiGateway::RestApi');
      const bundles = readdirSync(join(folder, outdir)).filter((asset) =>
        existsSync(join(folder, outdir, asset, 'index.mjs')),
      );
      expect(bundles).toHaveLength([...functionNames, 'waking'].length);
    }
  });
});
