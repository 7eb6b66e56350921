import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clientOf } from '../client/clients.ts';
import { expectAccessiblePage, useChromium } from '../support/browser-tab.ts';
import { useSandbox } from '../support/deployment.ts';
import { expectedVerdicts } from '../support/matrix/matrix.ts';
import { PIN } from '../support/oauth-app.ts';
import { invitationUrl } from '../support/passkeys.ts';
import { withBuiltInCertificate } from '../support/sign-doc.ts';
import { validateAllWithDss } from '../tools/dss.ts';
import { samplePdf } from '../tools/sample-pdf.ts';

const tenant = useSandbox();
const chromium = useChromium();
const widths = { phone: { width: 375, height: 740 }, desktop: { width: 1280, height: 800 } };

async function newSigner(factors: object) {
  const { redirectUri } = chromium;
  const owner = await tenant.newSigner({}, { name: 'Contract portal', redirectUris: [redirectUri] });
  const credential = { keySpec: 'ECC_NIST_P256', authMode: 'oauth2code', multisign: 10, ...factors };
  const signer = await withBuiltInCertificate(tenant, owner, credential);
  // Each call gives a client that knows nothing of the one before.
  return { ...signer, application: () => clientOf(tenant, signer, { redirectUri }) };
}

async function signIn(tab, url: string, { user }) {
  await tab.goto(url);
  await tab.fill('[name=username]', user.userID);
  await tab.fill('[name=password]', user.password);
  await tab.press('[name=password]', 'Enter');
}

async function registerPasskey(tab, { user }) {
  const session = await tab.context().newCDPSession(tab);
  await session.send('WebAuthn.enable');
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  await session.send('WebAuthn.addVirtualAuthenticator', {
    options: { protocol: 'ctap2', transport: 'internal', ...abilities },
  });
  await tab.goto(await invitationUrl(tenant, user.userID));
  await tab.click('button[name=passkey]');
  await tab.getByText('Your passkey is ready').waitFor();
}

async function follow(tab, place = 0) {
  const [opened] = await Promise.all([tab.waitForEvent('popup'), tab.locator('a.document').nth(place).click()]);
  return opened;
}

async function keepPicture(tab, name: string) {
  if (process.env.SCREENSHOTS)
    await tab.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
}

test('a signer opens the PDF and approves, with a PIN and with a passkey, and DSS passes what another client finishes', async () => {
  const documents = [{ bytes: await samplePdf(), name: 'Contract.pdf' }];
  const options = { show: true, level: 'B-LT', visible: true, properties: { reason: 'I accept this contract' } };
  const results = [];
  for (const [width, viewport] of Object.entries(widths)) {
    for (const factors of [{ pin: PIN }, { passkey: true }]) {
      const signer = await newSigner(factors);
      const tab = await chromium.newTab({ viewport });
      if (factors.passkey) await registerPasskey(tab, signer);
      const { url, pending } = await signer
        .application()
        .beginSigning(documents, { ...options, credentialID: signer.credentialID });
      await signIn(tab, url, signer);
      await expectAccessiblePage(tab, 'What is added');
      await keepPicture(tab, `shown-${width}-${Object.keys(factors)}`);
      expect(await tab.evaluate('document.documentElement.scrollWidth')).toBe(viewport.width);
      if (factors.pin) await tab.fill('[name=pin]', PIN);

      const viewer = await follow(tab);
      const pageCount = () =>
        viewer
          .frames()
          .find((frame) => frame.url().startsWith('chrome-extension:'))
          ?.evaluate('document.querySelector("pdf-viewer")?.docLength_');
      await expect.poll(pageCount, { timeout: 30_000 }).toBe(1);
      await keepPicture(viewer, `viewer-${width}`);
      await viewer.close();

      await tab.click('button[value=approve]');
      await chromium.codeGrant(tab);
      const [signed] = await signer.application().finishSigning(pending, tab.url(), documents);
      results.push(signed.bytes());
    }
  }
  const anchors = [(await tenant.call('/ca/certificate')).bytes];
  const verdicts = await validateAllWithDss(results.map((signed) => ({ signed, anchors, revocation: 'none' })));
  expect(verdicts).toMatchObject(Array(4).fill(expectedVerdicts({ format: 'PAdES', level: 'B-LT' })));
}, 300_000);

test('HTML and SVG open as text and never run, and anything else is a download', async () => {
  const script = '<script>document.title = "ran"</script>';
  const documents = [
    { bytes: Buffer.from(`<!doctype html>${script}`), name: 'Offer.html' },
    { bytes: Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg">${script}</svg>`), name: 'Plan.svg' },
    { bytes: Buffer.from('PK\x03\x04'), name: 'Annex für Zoë.docx' },
  ];
  const signer = await newSigner({ pin: PIN });
  const properties = { commitment: 'proofOfApproval', place: { city: 'Ghent', country: 'BE' } };
  const options = { show: true, format: 'CAdES', properties, credentialID: signer.credentialID };
  const tab = await chromium.newTab({ viewport: widths.phone, locale: 'de' });
  await signIn(tab, (await signer.application().beginSigning(documents, options)).url, signer);
  await expectAccessiblePage(tab, 'Was hinzugefügt wird');
  for (const place of [0, 1]) {
    const opened = await follow(tab, place);
    expect(await opened.locator('pre').textContent()).toBe(documents[place].bytes.toString());
    expect(await opened.evaluate('[document.title, origin]')).toEqual(['', 'null']);
    await opened.close();
  }
  const [download] = await Promise.all([tab.waitForEvent('download'), tab.locator('a.document').nth(2).click()]);
  expect(download.suggestedFilename()).toBe(documents[2].name);
}, 120_000);
