import type { Context } from '../../aws/runtime/context.ts';
import { fingerprint, randomId } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { decryptLiveClaims } from '../../records/tokens/claims.ts';

/** The encrypted hidden field of a form. It names the browser that got the form, so no other site can forge a post. */
export interface FormTicket {
  use: string;
  exp: number;
  /** The fingerprint of the browser's cookie. */
  browser: string;
  nonce: string;
}

export function newFormTicket<Use extends string>(use: Use, browser: string, exp: number) {
  return { use, exp, browser, nonce: randomId() } satisfies FormTicket;
}

export async function openFormTicket<Ticket extends FormTicket>(
  context: Context,
  sealed: string | undefined,
  use: Ticket['use'],
  browserCookie: string | undefined,
): Promise<Ticket> {
  const ticket = await decryptLiveClaims<Ticket>(context, sealed, use);
  if (!ticket) throw requestExpired();
  if (browserCookie && fingerprint(browserCookie) === ticket.browser) return ticket;
  throw new Refusal('other_browser', 'The request was started in another browser, or cookies are blocked');
}

export function requestExpired(): Refusal {
  return new Refusal('request_expired', 'The request has expired or was already used');
}
