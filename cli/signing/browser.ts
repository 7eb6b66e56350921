import { spawn } from 'node:child_process';
import type { BrowserRequest } from '../../client/index.ts';
import { note } from '../terminal/output.ts';
import { clearProgress } from '../terminal/progress.ts';
import { printable } from '../terminal/text.ts';

/** The page takes the names on the application's word, so without the files, the digests are what the signer can compare. */
export function sendToBrowser(
  { url, purpose, expiresIn, documents }: BrowserRequest,
  options: { browser: boolean; show?: boolean },
): void {
  clearProgress();
  const rows = documents.map(({ digest, label }) => `  ${digest}  ${printable(label)}\n`).join('');
  if (rows && !options.show)
    note(`The page must show ${documents.length === 1 ? 'this digest' : 'these digests'}:\n\n${rows}`);
  note(`To ${purpose}, open this${expiresIn ? ` within ${expiresIn} seconds` : ''}:\n\n  ${url}\n`);
  if (options.browser) openBrowser(url);
}

/** Without a shell, which would read the URL's `&`. If nothing opens, the printed URL still serves. */
function openBrowser(url: string): void {
  const openers: Record<string, string[]> = { darwin: ['open'], win32: ['rundll32', 'url.dll,FileProtocolHandler'] };
  const [opener = 'xdg-open', ...args] = process.env.BROWSER
    ? [process.env.BROWSER]
    : (openers[process.platform] ?? []);
  spawn(opener, [...args, url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
