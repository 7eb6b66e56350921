import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CreateKeyCommand } from '@aws-sdk/client-kms';
import { expect, it } from 'vitest';
import { signerOf } from '../cli/command-line.ts';
import { useTerminal } from '../support/doc-commands.ts';
import { pdfsig } from '../tools/pdfsig.ts';

const { tenant, runPage } = useTerminal();

it('command-line.md seals a folder of invoices', async () => {
  const { folder } = await runPage('docs/signing/command-line.md');
  for (const name of ['1.pdf', '2.pdf']) expect(await signerOf(join(folder, 'signed', name))).toBe('CN=Example Seal');
  expect(readFileSync(join(folder, 'seal.csv'), 'utf8')).toContain('credential.self-signed');
});

it('sandbox.md reads what the sandbox starts with', async () => {
  const { output } = await runPage('docs/integrating/sandbox.md');
  expect(output).toMatch(/signatures\/signHash.*Sandbox CA.*signer@example.com +ready/s);
});

it('enrolling.md leads to a signature that is trusted through an intermediate CA, renews, and adopts a key', async () => {
  const key = new CreateKeyCommand({ KeySpec: 'ECC_NIST_P256', KeyUsage: 'SIGN_VERIFY' });
  const { KeyMetadata } = await tenant.sandbox.service.kms.send(key);
  const { folder, output } = await runPage('docs/operating/enrolling.md', {
    env: { KEY_ARN: KeyMetadata?.Arn },
  });
  const verdict = await pdfsig(
    readFileSync(join(folder, 'enrolled.signed.pdf')),
    readFileSync(join(folder, 'root.pem'), 'utf8'),
  );
  expect(verdict.signatures).toEqual([{ valid: true, trusted: true }]);
  expect(new Set(output.match(/^serialNumber .*/gm)).size).toBe(2);
  expect(output).toContain('ECC_NIST_P256, adopted');
});
