import { expect, test } from 'vitest';
import { useTerminal } from '../support/doc-commands.ts';
import { call, ok } from '../support/http.ts';
import { startMockProvider } from '../support/mock-provider.ts';

const { tenant, runPage } = useTerminal();

test('the commands in docs/operating/passkeys.md make a passkey credential and an invitation that opens', async () => {
  const { output } = await runPage('docs/operating/passkeys.md');
  const { items } = await ok(tenant.admin('GET', '/credentials?userID=passkey-signer@example.com'));
  expect(items).toMatchObject([{ authMode: 'oauth2code', passkey: true }]);
  expect((await call(output.trim().split('\n').at(-1))).text).toContain('Create a passkey');
});

test('the commands in docs/operating/identity-providers.md add a provider and link a user', async () => {
  const env = { ISSUER: (await startMockProvider()).issuer };
  const { output } = await runPage('docs/operating/identity-providers.md', { env });
  expect(output).toContain(`${tenant.baseUrl}/oauth2/providers/staff/callback`);
  const { identities } = await ok(tenant.admin('GET', '/users/staff-signer@example.com'));
  expect(identities).toEqual([{ provider: 'staff', subject: '248289761001' }]);
});
