import type { Context } from '../../../aws/runtime/context.ts';
import { Refusal } from '../../../basics/errors.ts';
import { type FileKind, readTerms } from '../../../records/items/document-terms.ts';
import { decryptClaims } from '../../../records/tokens/claims.ts';
import { requestExpired } from '../../sign-in/form-ticket.ts';
import { type Session, stillSignedIn } from '../../sign-in/session.ts';
import { resumeInteraction, type Ticket } from '../requests/interaction.ts';
import { readFiles } from '../requests/shown-files.ts';
import type { BrowserCookies } from './begin.ts';
import { offersFor } from './offer.ts';

export interface OpenedDocument {
  bytes: Buffer;
  kind: FileKind;
  label?: string;
}

/** A file of an open request, for the browser and the user who could approve it now with this ticket. */
export async function openDocument(
  context: Context,
  sealedTicket: string | undefined,
  place: number,
  cookies: Partial<BrowserCookies>,
): Promise<OpenedDocument> {
  const { interaction, ticket } = await resumeInteraction(context, sealedTicket, 'form', cookies.browser);
  const { requestId, request, fileSecret } = interaction;
  const user = await approverOf(context, ticket, cookies.session);
  const { signing, scopes, files } = request;
  const terms = signing?.documentTerms?.map(readTerms) ?? [];
  const { shown, label } = terms[place] ?? {};
  if (!signing || !shown || !files || !fileSecret) throw new Refusal('not_found', 'The request has no such document');
  // It refuses a user whose credential has since been taken away.
  await offersFor(context, user, signing, scopes);

  const start = terms.slice(0, place).reduce((sum, each) => sum + (each?.shown?.length ?? 0), 0);
  const all = await readFiles(context, requestId, files, fileSecret);
  return { bytes: all.subarray(start, start + shown.length), kind: shown.kind, label };
}

/** The cookie shows that nobody else has signed in since. It may run out while the page is open, and still shows that. */
async function approverOf(context: Context, { approval }: Ticket, sessionCookie = '') {
  const session = await decryptClaims<Session>(context, sessionCookie, 'session');
  const signedIn =
    approval && session?.userID === approval.signIn.userID && (await stillSignedIn(context, approval.signIn));
  if (signedIn) return signedIn.user;
  throw requestExpired();
}
