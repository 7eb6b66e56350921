import { expect, it } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';
import { requireCommand } from '../tools/commands.ts';

const { runPage } = useTerminal();

it('authorities.md makes a signer, renews and revokes, and has pdfsig trust the CA', async () => {
  await requireCommand('certutil', 'libnss3-tools');
  await requireCommand('pdfsig', 'poppler-utils');
  const { output } = await runPage('docs/operating/authorities.md');
  expect(output).toMatch(/state +ready.*state +revoked.*Test Signer.*Signature is Valid.*Certificate is Trusted/s);
});

it('keys-on-demand.md makes an idle credential, which signs', async () => {
  const { output } = await runPage('docs/operating/keys-on-demand.md');
  expect(output).toMatch(/state +idle.*customer\.signed\.pdf.*\bvalid/s);
});
