import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { useSandbox, useTemporaryDirectory } from '../support/deployment.ts';
import { FormBrowser } from '../support/form-browser.ts';
import { documentLinks, wordsOn } from '../support/show.ts';
import { readPdfSignatures } from '../support/signatures.ts';
import { kmsCsc, sample } from './command-line.ts';

const directory = useTemporaryDirectory();
const tenant = useSandbox({ directory });
const run = (args: string[], onText?) => kmsCsc([...args, '--sandbox', directory], onText);

it('a credential that requires documents signs with --show alone, and the trail names the file', async () => {
  const { user, credentials } = tenant.sandbox;
  const { credentialID, pin } = credentials.find(({ authMode }) => authMode === 'oauth2code');
  expect((await run(['credential', 'update', credentialID, '--require-documents'])).stdout).toMatch(
    /requireDocuments +yes/,
  );
  const input = join(directory, 'Lease.pdf');
  writeFileSync(input, sample);

  const browser = new FormBrowser();
  const seen = [];
  async function visit(url: string) {
    let answer = await browser.signIn(url, user);
    if (answer.status === 200) {
      seen.push(wordsOn(answer), (await browser.open(documentLinks(answer)[0])).bytes);
      answer = await browser.submit(answer, { decision: 'approve', pin });
    }
    await fetch(answer.headers.get('location'));
  }
  const sign = (...more: string[]) =>
    run(['sign', input, '--credential', credentialID, '--no-browser', ...more], (text) => {
      const url = /http\S+request_uri\S+/.exec(text)?.[0];
      if (url) void visit(url);
    });

  expect((await sign()).stderr).toContain('Pass --show.');
  expect((await sign('--show', '--reason', 'Agreed')).code).toBe(0);
  expect(seen).toEqual([expect.stringContaining('Reason: Agreed'), sample]);
  expect(await readPdfSignatures(readFileSync(join(directory, 'Lease.signed.pdf')))).toMatchObject([
    { verifies: true },
  ]);
  expect((await run(['audit', '--event', 'signed'])).stdout).toContain('Lease.pdf');

  const account = new FormBrowser();
  await account.signIn(`${tenant.baseUrl}/account`, user);
  expect((await account.open(`${tenant.baseUrl}/account`)).text).toContain('signs only files that you can open');
});
