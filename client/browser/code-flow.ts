import { fingerprint, randomId } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { badAnswer, badInput, CscError, isUnsupported } from '../api/errors.ts';
import { type Members, membersOf, parameters, requiredText, send } from '../api/http.ts';
import type { BrowserRequest, ClientOptions } from '../api/types.ts';

// The steps of the authorization code flow, with PKCE.

type Form = Record<string, string | undefined>;

export interface OAuthServer {
  options: ClientOptions;
  oauthBase(): Promise<string>;
  callOAuth(endpoint: string, form: Form): Promise<Members>;
}

export interface BrowserAsk extends Pick<BrowserRequest, 'purpose' | 'documents'> {
  ask: Form;
  /** For a server that takes no pushed requests, and so probably no `authorization_details` either. Without it, none will do. */
  plainAsk?: Form;
}

/** All that must be remembered while the browser is away. */
export interface Flow {
  purpose: BrowserRequest['purpose'];
  state: string;
  verifier: string;
  redirectUri: string;
}

export type Link = Pick<BrowserRequest, 'url' | 'expiresIn'>;

export function newFlow(purpose: Flow['purpose'], redirectUri: string, state = randomId()): Flow {
  return { purpose, state, verifier: randomId(32), redirectUri };
}

export async function linkFor(server: OAuthServer, { ask, plainAsk }: BrowserAsk, flow: Flow): Promise<Link> {
  const pkce = { code_challenge: fingerprint(flow.verifier), code_challenge_method: 'S256' };
  const common = { ...pkce, response_type: 'code', redirect_uri: flow.redirectUri, state: flow.state };
  const endpoint = `${await server.oauthBase()}/oauth2/authorize`;
  const urlWith = (query: Form) => `${endpoint}?${parameters({ client_id: server.options.clientId, ...query })}`;
  try {
    const pushed = await server.callOAuth('pushed_authorize', { ...ask, ...common });
    const url = urlWith({ request_uri: requiredText(pushed, 'request_uri') });
    return { url, expiresIn: Number(pushed.expires_in) || undefined };
  } catch (error) {
    if (!plainAsk || !isUnsupported(error)) throw error;
    return { url: urlWith({ ...plainAsk, ...common }) };
  }
}

/** The query of the address that the browser returned to, if it answers this flow. The address may lack its origin. */
export function answerIn(address: unknown, { redirectUri, state }: Flow): URLSearchParams | undefined {
  const query = URL.canParse(String(address), redirectUri) && new URL(String(address), redirectUri).searchParams;
  return query && query.get('state') === state ? query : undefined;
}

/** RFC 9207: the answer must come from the server that was asked. Its metadata is read only if its address is not it. */
export async function checkIssuer(server: OAuthServer, answer: URLSearchParams): Promise<void> {
  const [iss, base] = [answer.get('iss'), await server.oauthBase()];
  if (iss === base) return;
  const metadata = await send(`${base}/.well-known/oauth-authorization-server`, { retries: server.options.retries })
    .then(membersOf)
    .catch((error): Members => {
      if (error instanceof CscError && error.code !== 'unavailable') return {};
      throw error;
    });
  if (iss === null) {
    if (metadata.authorization_response_iss_parameter_supported !== true) return;
    throw badInput('The callback has no iss, which this service always sends. Pass the whole address.');
  }
  const isOfSameOrigin = URL.canParse(iss) && new URL(iss).origin === new URL(base).origin;
  if (metadata.issuer === undefined ? isOfSameOrigin : metadata.issuer === iss) return;
  throw badInput('The callback comes from another service: its iss is not the one that was asked.');
}

export function codeIn(answer: URLSearchParams, { purpose }: Flow): string {
  const [code, error] = [answer.get('code'), answer.get('error')];
  if (code) return code;
  if (!error) throw badAnswer('The browser came back with neither a code nor an error.');
  const why = (answer.get('error_description') ?? error).replace(/\s+/g, ' ');
  const outcome = purpose === 'approve' ? 'Not approved' : 'Not signed in';
  throw new Refusal('access_denied', `${outcome} (${why}). Nothing was signed.`);
}

/** Gives the access token. */
export async function redeem(server: OAuthServer, { redirectUri, verifier }: Flow, code: string): Promise<string> {
  const form = { grant_type: 'authorization_code', code, redirect_uri: redirectUri, code_verifier: verifier };
  return requiredText(await server.callOAuth('token', form), 'access_token');
}
