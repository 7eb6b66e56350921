import { causes } from './causes.ts';
import { check } from './finding.ts';
import type { Call } from './probe.ts';
import type { Trial } from './trial.ts';

export interface Page {
  status: number;
  html: string;
  location: string;
}

function attribute(html: string, name: string): string {
  const value = new RegExp(` ${name}="([^"]*)"`).exec(html)?.[1] ?? '';
  return value.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)));
}

/** Keeps cookies and posts forms. It follows no redirect by itself. */
export class Browser {
  readonly cookies = new Map<string, string>();
  readonly #trial: Trial;

  constructor(trial: Trial) {
    this.#trial = trial;
  }

  async open(path: string, call: Call = {}): Promise<Page> {
    const Cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const { status, headers, bytes } = await this.#trial.probe.send(path, {
      ...call,
      headers: { Accept: 'text/html', ...(Cookie && { Cookie }) },
    });
    for (const line of headers.getSetCookie()) {
      const [, name = '', value = ''] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      this.cookies.set(name, value);
    }
    return { status, html: bytes.toString(), location: headers.get('Location') ?? '' };
  }

  submit(page: Page, fields: Record<string, string>): Promise<Page> {
    const [form] = /<form .*?<\/form>/s.exec(page.html) ?? [];
    check(form, `Expected a page with a form, and got ${page.status}.`);
    const hidden = (form.match(/<input [^>]*type="hidden"[^>]*>/g) ?? []).map((input) => [
      attribute(input, 'name'),
      attribute(input, 'value'),
    ]);
    const path = this.#trial.probe.pathOf(attribute(form, 'action'));
    return this.open(path, { form: { ...Object.fromEntries(hidden), ...fields } });
  }

  /** Presses the page's passkey button. */
  submitPasskey(page: Page, ceremony: 'create' | 'get'): Promise<Page> {
    const options = attribute(page.html, 'data-options');
    check(options, `Expected a page with a passkey button, and got ${page.status}.`);
    const passkey_response = this.#trial.passkey.answer(ceremony, JSON.parse(options).challenge);
    return this.submit(page, { passkey: '1', passkey_response });
  }

  checkHasCookie(name: string): void {
    const isThere = [...this.cookies.keys()].some((known) => known.endsWith(name));
    check(isThere, `The cookie ${name} did not arrive.`, causes.cookies);
  }
}
