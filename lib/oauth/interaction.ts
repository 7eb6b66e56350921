import type { Context } from '../aws/context.ts';
import { epochSeconds, fingerprint, randomId } from '../basics/encoding.ts';
import { Refusal } from '../basics/errors.ts';
import { type Client, clientKey } from '../records/client.ts';
import { type FormTicket, newFormTicket, openFormTicket, requestExpired } from '../sign-in/form-ticket.ts';
import type { SignIn } from '../sign-in/session.ts';
import { readItem } from '../store/read.ts';
import { update } from '../store/write.ts';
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

/**
 * The ticket of a sign-in or approval form. It also names the request and what the page showed, so the form cannot be
 * moved to another request, or answered for something that was not on it.
 */
export interface Ticket extends FormTicket {
  use: 'form' | 'provider';
  requestId: string;
  /** When the page was made. */
  time: string;
  /** Set on an approval form, with a fingerprint of the credentials that it offered. */
  approval?: { signIn: SignIn; offer: string };
}

export function newTicket({ requestId, request, browser }: Interaction): Ticket {
  return { ...newFormTicket('form', browser, request.expiresAt), requestId, time: new Date().toISOString() };
}

export async function resumeInteraction(
  context: Context,
  sealedTicket: string | undefined,
  use: Ticket['use'],
  browserCookie: string | undefined,
): Promise<{ interaction: Interaction; ticket: Ticket }> {
  const ticket = await openFormTicket<Ticket>(context, sealedTicket, use, browserCookie);
  const { requestId, browser } = ticket;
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
