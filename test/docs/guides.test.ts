import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { checkedPreferences } from '../../infra/construct/props/check-props.ts';
import { useTerminal } from '../support/doc-commands.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { call, inParallel, ok } from '../support/http.ts';
import { messagesTo } from '../support/outbox.ts';
import { OWN_PASSWORD, OWN_PIN, recoveryCodeOn, twice } from '../support/owners.ts';
import { pdfsig } from '../tools/pdfsig.ts';

const { tenant, runPage } = useTerminal();

function blockOf(guide: string, language: string) {
  const text = readFileSync(new URL(`../../docs/guides/${guide}`, import.meta.url), 'utf8');
  return new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'ms').exec(text)[1];
}

/** In place of `npm run prepare`, the library is loaded from its sources. The package suite tries the built one. */
const library = `
  import { register } from '${new URL('../../node_modules/tsx/dist/esm/api/index.mjs', import.meta.url)}';
  register();
  export const { CscClient } = await import('${new URL('../../client/index.ts', import.meta.url)}');`;

function runGuide(guide: string, program?: string) {
  function prepare(folder: string) {
    const installed = join(folder, 'node_modules/kms-csc');
    mkdirSync(installed, { recursive: true });
    writeFileSync(join(installed, 'package.json'), JSON.stringify({ exports: { './client': './client.mjs' } }));
    writeFileSync(join(installed, 'client.mjs'), library);
    if (program) writeFileSync(join(folder, program), blockOf(guide, 'js'));
  }
  return runPage(`docs/guides/${guide}`, { prepare });
}

async function expectTrusted(signed: Buffer, folder: string) {
  const { caCertificate } = JSON.parse(readFileSync(join(folder, '.sandbox/sandbox.json'), 'utf8'));
  expect((await pdfsig(signed, caCertificate)).signatures).toEqual([{ valid: true, trusted: true }]);
}

it('seal-invoices.md ends in a sealed invoice, which the audit trail shows', async () => {
  const { folder, output } = await runGuide('seal-invoices.md', 'seal.mjs');
  await expectTrusted(readFileSync(join(folder, 'invoice.signed.pdf')), folder);
  expect(output).toMatch(/invoice.signed.pdf: valid.*Example Invoices.*signed.*billing/s);
});

it('let-people-sign.md leads through the pages to a signed contract', async () => {
  const { folder, output } = await runGuide('let-people-sign.md', 'portal.mjs');
  const { userID, password, pin } = JSON.parse(output);
  async function startPortal(port = '0', env = {}) {
    const options = { cwd: folder, stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, ...env } };
    const portal = spawn(process.execPath, ['portal.mjs', 'docs/sample.pdf', port], options);
    onTestFinished(() => void portal.kill());
    return { portal, address: /http\S+/.exec(await once(portal.stdout, 'data'))[0] };
  }
  const { portal, address } = await startPortal();
  const browser = new FormBrowser();
  const approvalPage = async () =>
    browser.signIn((await browser.open(address)).headers.get('location'), { userID, password });
  const answer = async (page, fields) => (await browser.submit(page, fields)).headers.get('location');
  expect((await call(await answer(await approvalPage(), { decision: 'deny' }))).text).toContain('nothing was signed');

  const approval = await approvalPage();
  expect(approval.text).toMatch(/Contract portal.*class="document".*Contract\.pdf/s);
  portal.kill();
  await once(portal, 'exit');
  await startPortal(new URL(address).port);
  const callback = await answer(approval, { decision: 'approve', pin });
  const [first, ...reloads] = [...(await inParallel(2, () => call(callback))), await call(callback)];
  await expectTrusted(first.bytes, folder);
  expect(reloads.map(({ bytes }) => bytes)).toEqual([first.bytes, first.bytes]);

  const newcomer = await tenant.newUser();
  await ok(tenant.admin('PATCH', '/clients/portal', { users: [newcomer.userID] }));
  expect((await call((await startPortal('0', { SIGNER: newcomer.userID })).address)).text).toContain('invitation');
});

it('manage-people.md invites people, and then renames and off-boards one', async () => {
  const { output } = await runGuide('manage-people.md');
  expect(output).toMatch(/http\S+\/invitation.*waits for owner.*credential\.revoked.*user\.deleted/s);
  const { items } = await ok(tenant.admin('GET', '/credentials'));
  expect(items.map(({ userID }) => userID)).not.toContain('joiner@example.com');

  const [invitation] = await messagesTo(tenant, 'colleague@example.com');
  const browser = new FormBrowser();
  const start = await browser.open(/http\S+\/invitation\S+/.exec(invitation)[0]);
  const factors = await browser.submit(start, twice('password', OWN_PASSWORD));
  expect(recoveryCodeOn(await browser.submit(factors, twice('pin', OWN_PIN)))).toBeDefined();
});

it('go-live.md has settings that the stack accepts', () => {
  expect(() => checkedPreferences(JSON.parse(blockOf('go-live.md', 'json')), 'eu-west-1')).not.toThrow();
});

it('go-live.md rehearses the check of a deployment on the sandbox', async () => {
  const { output } = await runGuide('go-live.md');
  expect(output).toMatch(/discovery.*signing.*audit/s);
});
