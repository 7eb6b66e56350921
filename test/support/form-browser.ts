import { type Answer, type CallOptions, call, ok, parameters } from './http.ts';
import { REDIRECT_URI, type Tenant } from './tenant.ts';

type Members = Record<string, unknown>;

export const unescapeHtml = (text: string) =>
  text.replace(/&#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)));

const attribute = (tag: string, name: string) => unescapeHtml(new RegExp(` ${name}="([^"]*)"`).exec(tag)?.[1] ?? '');

export const hasField = (page: Answer, name: string) => page.text.includes(` name="${name}"`);

export function formOf(page: Answer) {
  const form = /<form [^>]*>/.exec(page.text)?.[0];
  if (!form)
    throw new Error(`Expected a form, got ${page.status}: ${page.headers.get('location') ?? page.text.slice(-600)}`);
  const hidden = page.text.match(/<input [^>]*type="hidden"[^>]*>/g) ?? [];
  return {
    action: attribute(form, 'action'),
    hidden: Object.fromEntries(hidden.map((tag) => [attribute(tag, 'name'), attribute(tag, 'value')])),
  };
}

/** The query that a redirect to the client carries. */
export function returned(answer: Answer) {
  const location = answer.headers.get('location');
  if (!location) throw new Error(`Expected a redirect, got ${answer.status}: ${answer.text.slice(-600)}`);
  return Object.fromEntries(new URL(location).searchParams);
}

export interface Person {
  userID: string;
  password: string;
}

/** A browser without JavaScript, as an integrator would script one: a cookie jar and form posts. It follows nothing. */
export class FormBrowser {
  readonly cookies = new Map<string, string>();

  async open(url: string, options: CallOptions = {}) {
    const cookie = [...this.cookies].map(([name, value]) => `${name}=${value}`).join('; ');
    const answer = await call(url, { ...options, headers: { ...(cookie && { cookie }), ...options.headers } });
    for (const line of answer.headers.getSetCookie()) {
      const [, name = '', value = ''] = /^([^=]+)=([^;]*)/.exec(line) ?? [];
      this.cookies.set(name, value);
    }
    return answer;
  }

  submit(page: Answer, fields: Members) {
    const { action, hidden } = formOf(page);
    return this.open(action, { form: { ...hidden, ...fields } });
  }

  /** Opens the URL and signs in if asked. What follows is an approval page or a redirect. */
  async signIn(url: string, { userID, password }: Person) {
    const page = await this.open(url);
    return hasField(page, 'password') ? this.submit(page, { username: userID, password, decision: 'approve' }) : page;
  }

  /** Goes on to approve if asked, and returns the redirect to the client. */
  async approve(url: string, person: Person, fields: Members = {}) {
    const page = await this.signIn(url, person);
    return page.status === 200 ? this.submit(page, { decision: 'approve', ...fields }) : page;
  }
}

export function authorizeUrl(tenant: Tenant, clientId: string, query: Members, path = '/oauth2/authorize') {
  const usual = { response_type: 'code', client_id: clientId, redirect_uri: REDIRECT_URI };
  return `${tenant.baseUrl}${path}?${parameters({ ...usual, ...query })}`;
}

/** A whole authorization code flow. Returns the token response. */
export async function codeFlow(
  tenant: Tenant,
  { client, user, pin }: { client: { clientId: string; clientSecret: string }; user: Person; pin?: string },
  query: Members,
  { authorizePath = '/oauth2/authorize', tokenPath = '/oauth2/token', fields = {} } = {},
) {
  const url = authorizeUrl(tenant, client.clientId, query, authorizePath);
  const answer = returned(await new FormBrowser().approve(url, user, { pin, ...fields }));
  if (!answer.code) throw new Error(`Expected a code, got ${JSON.stringify(answer)}`);
  const form = { grant_type: 'authorization_code', code: answer.code, redirect_uri: REDIRECT_URI };
  return ok(tenant.oauth(tokenPath, client, form));
}
