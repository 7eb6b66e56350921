import { createServer } from 'node:http';
import { join } from 'node:path';
import type { Browser, BrowserContextOptions, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { listenOnLoopback } from '../../infra/local/process/listen.ts';
import { axeViolations, launchBrowser } from './browser.ts';

/** Chromium, and a client application on loopback for it to come back to. */
export function useChromium() {
  const application = createServer((_, response) => response.end('Back at the application'));
  let browser: Browser;
  const chromium = {
    redirectUri: '',
    /** A tab with cookies of its own. */
    async newTab(options: BrowserContextOptions = {}) {
      const tab = await browser.newPage({ viewport: { width: 420, height: 800 }, ...options });
      onTestFinished(() => tab.close());
      return tab;
    },
    /** The form that redeems the code with which the tab comes back. */
    async codeGrant(tab: Page) {
      await tab.waitForURL(({ href }) => href.startsWith(chromium.redirectUri));
      const code = new URL(tab.url()).searchParams.get('code');
      return { grant_type: 'authorization_code', code, redirect_uri: chromium.redirectUri };
    },
  };
  beforeAll(async () => {
    chromium.redirectUri = `http://127.0.0.1:${await listenOnLoopback(application, 0)}/callback`;
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    application.close();
  });
  return chromium;
}

/** Waits for the words, and checks the page with axe. `SCREENSHOTS` names a folder for pictures. */
export async function expectAccessiblePage(tab: Page, words: string) {
  await tab.getByText(words).first().waitFor();
  expect(await axeViolations(tab)).toEqual([]);
  const folder = process.env.SCREENSHOTS;
  if (folder) await tab.screenshot({ path: join(folder, `${words.replace(/\W+/g, '-')}.png`), fullPage: true });
}
