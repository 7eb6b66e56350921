import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { useSandbox } from '../support/deployment.ts';
import { ok } from '../support/http.ts';
import { mavenClasspath, QUICK_JVM, requireJava } from '../tools/java.ts';
import { run } from '../tools/run.ts';

// Under a stage, only the OpenID address of the metadata can be reached, so Spring has nothing to fall back on.
const tenant = useSandbox({ stage: 'live' });

test('Spring Security 7 finds the service by its issuer-uri and gets a token that works', async () => {
  const { client, user, credentialID } = await tenant.newSigner({}, { clientSecret: 'with + and % and a space' });
  const program = fileURLToPath(new URL('../tools/spring/Tokens.java', import.meta.url));
  const java = [...QUICK_JVM, '-cp', await mavenClasspath('spring'), program];
  const args = [tenant.baseUrl, client.clientId, client.clientSecret, `seat:${user.userID}`];
  const token = (await run(await requireJava(), [...java, ...args])).trim();
  expect((await ok(tenant.call('/csc/v2/credentials/list', { token, json: {} }))).credentialIDs).toEqual([
    credentialID,
  ]);
});
