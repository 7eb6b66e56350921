import type { Context } from '../../../aws/runtime/context.ts';
import { readItem } from '../../../aws/store/read.ts';
import { isRefusal } from '../../../basics/errors.ts';
import { clientKey } from '../../../records/items/client.ts';
import { isRegistered } from '../clients/redirect-uris.ts';
import { type AuthorizationRequest, requestKey } from '../requests/authorization-request.ts';
import { DeadEnd } from '../requests/dead-end.ts';
import { earlierAnswer } from '../requests/one-answer.ts';
import { returnStep, type Step } from './steps.ts';

/** What is known of a visit that could not go on. */
interface Visit {
  requestId: string;
  clientId?: string;
  attemptId?: string;
  /** Only the request's own browser may learn its `state`. */
  isOwnBrowser(request: AuthorizationRequest): boolean;
}

/** Gives a repeated post its answer again. Any other error is thrown on, with the way back if a safe one is known. */
export async function findWayBack(context: Context, error: unknown, visit: Visit): Promise<Step> {
  if (!isRefusal(error) || error.reason === 'unavailable') throw error;
  const stored = await readItem(context, requestKey(visit.requestId));
  const clientId = visit.clientId ?? stored?.clientId;
  const request = stored?.clientId === clientId ? stored : undefined;
  const client = clientId === undefined ? undefined : await readItem(context, clientKey(clientId));
  const redirectUri = request?.redirectUri ?? client?.redirectUris[0];
  if (client?.status !== 'enabled' || !redirectUri || !isRegistered(client, redirectUri)) throw error;

  const answer = request && visit.attemptId && (await earlierAnswer(context, request, visit.attemptId));
  if (answer) return returnStep(request, answer);
  throw new DeadEnd(error, { redirectUri, state: request && visit.isOwnBrowser(request) ? request.state : undefined });
}
