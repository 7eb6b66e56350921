import type { Context } from '../../../aws/runtime/context.ts';
import { readItem } from '../../../aws/store/read.ts';
import { update } from '../../../aws/store/write.ts';
import { epochSeconds, fingerprint } from '../../../basics/encoding.ts';
import { type Reason, Refusal } from '../../../basics/errors.ts';
import { type Client, clientAt, clientKey } from '../../../records/items/client.ts';
import type { SignIn } from '../../../records/items/sign-in.ts';
import { type FormTicket, newFormTicket, openFormTicket, requestExpired } from '../../sign-in/form-ticket.ts';
import { redirectUriFor } from '../clients/redirect-uris.ts';
import { type AuthorizationRequest, checkMayUseCodeFlow, requestKey } from './authorization-request.ts';
import { fileSecretOf } from './shown-files.ts';

/** What the user had filled in, kept when the page is shown again. */
export interface Entered {
  username?: string;
  credentialID?: string;
}

/** One authorization request, open in one browser. */
export interface Interaction {
  requestId: string;
  request: AuthorizationRequest;
  client: Client;
  /** The fingerprint of the browser's cookie. */
  browser: string;
  /** The person has asked for another account than the one that they came with. */
  switchingUser?: boolean;
  entered?: Entered;
  /** Opens the request's files, if it has any. */
  fileSecret?: string;
  /** Set while a post is answered. It is the same when the browser sends that post again. */
  attemptId?: string;
}

/** A refusal as a token can hold it. */
export interface PlainRefusal {
  reason: Reason;
  message: string;
  field?: string;
  retryAfterSeconds?: number;
}

export function toPlain({ reason, message, field, retryAfterSeconds }: Refusal): PlainRefusal {
  return { reason, message, field, retryAfterSeconds };
}

export function fromPlain({ reason, message, ...options }: PlainRefusal): Refusal {
  return new Refusal(reason, message, options);
}

/**
 * The ticket of a page's form. It also names the request and what the page showed, so the form cannot be moved to
 * another request, or answered for something that was not on it, and the page can be shown again from it alone.
 */
export interface Ticket extends FormTicket, Pick<Interaction, 'switchingUser' | 'entered' | 'fileSecret'> {
  use: 'form' | 'provider';
  requestId: string;
  /** Leads back to the application when the request is gone. The first release's tickets lack it. */
  clientId?: string;
  /** When the page was made. */
  time: string;
  /** Why the form was shown again. */
  problem?: PlainRefusal;
  /** Set on an approval form, with a fingerprint of the credentials that it offered. */
  approval?: { signIn: SignIn; offer: string };
  /** The same for a consent form. */
  consent?: { signIn: SignIn; offer: string };
  /** Set on the page which says that this account cannot answer the request. */
  wrongAccount?: { refusal: PlainRefusal; userName?: string };
}

export function newTicket(interaction: Interaction, problem?: Refusal): Ticket {
  const { requestId, request, browser, switchingUser, entered, fileSecret } = interaction;
  return {
    ...newFormTicket('form', browser, request.expiresAt),
    requestId,
    clientId: request.clientId,
    time: new Date().toISOString(),
    switchingUser,
    entered,
    fileSecret,
    problem: problem && toPlain(problem),
  };
}

export async function resumeInteraction(
  context: Context,
  sealedTicket: string | undefined,
  use: Ticket['use'],
  browserCookie: string | undefined,
): Promise<{ interaction: Interaction; ticket: Ticket }> {
  const ticket = await openFormTicket<Ticket>(context, sealedTicket, use, browserCookie);
  const { requestId, browser, switchingUser, fileSecret } = ticket;
  const { request, client } = await readOpenRequest(context, requestId);
  return { interaction: { requestId, request, client, browser, switchingUser, fileSecret }, ticket };
}

/** A request URI belongs to the first browser that opens it. That one may reload it, and no other can use it. */
export async function openPushedRequest(context: Context, clientId: string, handle: string, browserCookie: string) {
  const [requestId, browser] = [fingerprint(handle), fingerprint(browserCookie)];
  const { request, client } = await readOpenRequest(context, requestId);
  const interaction: Interaction = {
    requestId,
    request,
    client,
    browser,
    fileSecret: request.files && fileSecretOf(handle),
  };
  if (request.clientId !== clientId) throw requestExpired();
  if (request.openedBy === browser) return interaction;
  if ((request.openBy ?? 0) <= epochSeconds()) {
    if (request.openedBy || !request.openBy) throw requestExpired();
    throw new Refusal('request_expired', 'The request has expired before it was opened', { field: 'request_uri' });
  }
  // The time to approve runs from now, not from the last moment at which the request could have been opened.
  const expiresAt = Math.min(request.expiresAt, epochSeconds() + context.settings.lifetimes.approval);
  const isFirst = await update(context, requestKey(requestId), {
    set: ['#openedBy = :browser', '#expiresAt = :expiresAt'],
    condition: 'attribute_exists(#pk) AND (attribute_not_exists(#openedBy) OR #openedBy = :browser)',
    values: { browser, expiresAt },
  });
  if (isFirst) return { ...interaction, request: { ...request, expiresAt } };
  throw new Refusal('other_browser', 'The request was opened in another browser, or cookies are blocked');
}

async function readOpenRequest(context: Context, requestId: string) {
  const request = await readItem(context, requestKey(requestId));
  if (!request || request.answeredBy || request.expiresAt <= epochSeconds()) throw requestExpired();
  const client = await readItem(context, clientKey(request.clientId));
  if (client?.status !== 'enabled' || !clientAt(client, request.clientEpoch)) {
    throw new Refusal('invalid_client', 'The client was disabled or deleted');
  }
  redirectUriFor(client, request.redirectUri);
  checkMayUseCodeFlow(client, request.signing !== undefined, request.change);
  return { request, client };
}
