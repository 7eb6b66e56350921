import { type Client, clientKey } from '../accounts/client.ts';
import { type User, userKey } from '../accounts/user.ts';
import { epochSeconds, fingerprint, randomId } from '../basics/encoding.ts';
import { Refusal } from '../basics/errors.ts';
import type { Context } from '../context.ts';
import { readItem } from '../store/read.ts';
import { update } from '../store/write.ts';
import { decryptLiveClaims, writeToken } from '../tokens/claims.ts';
import { type AuthorizationRequest, checkMayUseCodeFlow, requestKey } from './authorization-request.ts';
import { redirectUriFor } from './redirect-uris.ts';

/** One authorization request, open in one browser. */
export interface Interaction {
  requestId: string;
  request: AuthorizationRequest;
  client: Client;
  /** The fingerprint of the browser's cookie. */
  browser: string;
}

/** That somebody signed in, and how. */
export interface SignIn {
  userID: string;
  signInEpoch: string;
  method: string;
}

export interface SignedIn {
  user: User;
  signIn: SignIn;
}

/**
 * The one hidden field of every form. It names the request, the browser and what the page showed, so a form cannot
 * be forged by another site, moved to another request, or answered for something that was not on it.
 */
export interface Ticket {
  use: 'form' | 'provider';
  exp: number;
  requestId: string;
  browser: string;
  nonce: string;
  /** When the page was made. */
  time: string;
  /** Set on an approval form, with a fingerprint of the credentials that it offered. */
  approval?: { signIn: SignIn; offer: string };
  /** Set on the way to an identity provider. */
  provider?: { id: string; codeVerifier: string };
}

export function newTicket({ requestId, request, browser }: Interaction): Ticket {
  return { use: 'form', exp: request.expiresAt, requestId, browser, nonce: randomId(), time: new Date().toISOString() };
}

export async function resumeInteraction(
  context: Context,
  sealedTicket: string | undefined,
  use: Ticket['use'],
  browserCookie: string | undefined,
): Promise<{ interaction: Interaction; ticket: Ticket }> {
  const ticket = await decryptLiveClaims<Ticket>(context, sealedTicket, use);
  if (!ticket) throw requestExpired();
  const { requestId, browser } = ticket;
  if (!browserCookie || fingerprint(browserCookie) !== browser) {
    throw new Refusal('other_browser', 'The request was started in another browser, or cookies are blocked');
  }
  const { request, client } = await readOpenRequest(context, requestId);
  return { interaction: { requestId, request, client, browser }, ticket };
}

/** A request URI works once. */
export async function openPushedRequest(context: Context, clientId: string, handle: string, browserCookie: string) {
  const requestId = fingerprint(handle);
  const { request, client } = await readOpenRequest(context, requestId);
  const isWaiting = request.clientId === clientId && (request.openBy ?? 0) > epochSeconds();
  if (!isWaiting || !(await markOnce(context, requestId, 'openedBy'))) throw requestExpired();
  return { requestId, request, client, browser: fingerprint(browserCookie) } satisfies Interaction;
}

/** A request gets one answer. */
export async function markAnswered(context: Context, { requestId }: Interaction): Promise<void> {
  if (!(await markOnce(context, requestId, 'answeredBy'))) throw requestExpired();
}

function markOnce(context: Context, requestId: string, mark: 'openedBy' | 'answeredBy'): Promise<boolean> {
  return update(context, requestKey(requestId), {
    set: [`#${mark} = :id`],
    condition: `attribute_exists(#pk) AND (attribute_not_exists(#${mark}) OR #${mark} = :id)`,
    values: { id: randomId(9) },
  });
}

async function readOpenRequest(context: Context, requestId: string) {
  const request = await readItem(context, requestKey(requestId));
  if (!request || request.answeredBy || request.expiresAt <= epochSeconds()) throw requestExpired();
  const client = await readItem(context, clientKey(request.clientId));
  if (client?.status !== 'enabled' || client.epoch !== request.clientEpoch) {
    throw new Refusal('invalid_client', 'The client was disabled or deleted');
  }
  redirectUriFor(client, request.redirectUri);
  checkMayUseCodeFlow(client, request.signing !== undefined);
  return { request, client };
}

function requestExpired(): Refusal {
  return new Refusal('request_expired', 'The request has expired or was already used');
}

interface Session extends SignIn {
  use: 'session';
  exp: number;
}

export function writeSession(context: Context, signIn: SignIn): Promise<string> {
  const exp = epochSeconds() + context.settings.lifetimes.session;
  return writeToken<Session>(context, { use: 'session', exp, ...signIn });
}

export async function readSession(context: Context, cookie: string | undefined): Promise<SignedIn | undefined> {
  const session = await decryptLiveClaims<Session>(context, cookie, 'session');
  return session && stillSignedIn(context, session);
}

export async function stillSignedIn(context: Context, { userID, signInEpoch, method }: SignIn) {
  const user = await readItem(context, userKey(userID));
  const isCurrent = user?.status === 'enabled' && user.signInEpoch === signInEpoch;
  return isCurrent ? ({ user, signIn: { userID, signInEpoch, method } } satisfies SignedIn) : undefined;
}
