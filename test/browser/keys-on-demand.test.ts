import { afterAll, expect, test } from 'vitest';
import { startStandInCmp } from '../authorities/stand-in-cmp.ts';
import { launchBrowser } from '../support/browser.ts';
import { useSandbox } from '../support/deployment.ts';
import { authorizeUrl } from '../support/form-browser.ts';
import { ok } from '../support/http.ts';
import { newOnDemandProfile } from '../support/on-demand.ts';
import { cmpFields, newAuthority } from '../support/profiles.ts';

const tenant = useSandbox();
const [browser, cmp] = await Promise.all([launchBrowser(), startStandInCmp()]);
afterAll(() => Promise.all([browser.close(), cmp.close()]));

test('the page waits for a slow CA, and goes on to the approval by itself', async () => {
  const certificateProfile = await newOnDemandProfile(tenant, {
    authority: await newAuthority(tenant, cmpFields(cmp)),
  });
  const [{ userID, password }, { clientId }] = [
    await tenant.newUser({ name: 'Test Signer' }),
    await tenant.newClient(),
  ];
  const request = { userID, certificateProfile, authMode: 'oauth2code', SCAL: '1', pin: '481516' };
  const { credentialID } = await ok(tenant.admin('POST', '/credentials', request));
  cmp.slow = true;

  const page = await browser.newPage();
  await page.goto(authorizeUrl(tenant, clientId, { scope: 'credential', credentialID, numSignatures: 1 }));
  await page.fill('[name=username]', userID);
  await page.fill('[name=password]', password);
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'Your certificate is being prepared' }).waitFor();
  cmp.slow = false;
  await page.locator('[name=pin]').waitFor();
  expect(await page.textContent('main')).toContain('CMP CA');
});
