import { createHmac } from 'node:crypto';
import type { Context } from '../../../aws/runtime/context.ts';
import { readItem } from '../../../aws/store/read.ts';
import { update } from '../../../aws/store/write.ts';
import { epochSeconds, fingerprint, randomId } from '../../../basics/encoding.ts';
import type { Refusal } from '../../../basics/errors.ts';
import { grantKey } from '../../../records/items/grant.ts';
import { decryptLiveClaims, writeToken } from '../../../records/tokens/claims.ts';
import { requestExpired } from '../../sign-in/form-ticket.ts';
import { type AuthorizationRequest, requestKey } from './authorization-request.ts';
import { fromPlain, type Interaction, type PlainRefusal, toPlain } from './interaction.ts';

/** What the client is told. */
export type Answer = { code: string } | { refusal: Refusal };

interface KeptAnswer {
  use: 'answer';
  exp: number;
  attemptId?: string;
  answer: { code: string } | { refusal: PlainRefusal };
}

/** Keyed, because a post holds a PIN or a password, and this id is stored. */
export async function attemptIdOf(context: Context, posted: object, browserCookie?: string): Promise<string> {
  const { names } = await context.secret.keys();
  const digest = createHmac('sha256', names).update(JSON.stringify(['attempt', browserCookie, posted]));
  return digest.digest('base64url').slice(0, 22);
}

/** A request gets one answer. */
export async function markAnswered(context: Context, { requestId, attemptId }: Interaction, answer: Answer) {
  const kept = await writeToken<KeptAnswer>(context, {
    use: 'answer',
    exp: epochSeconds() + context.settings.lifetimes.authorizationCode,
    attemptId,
    answer: 'code' in answer ? answer : { refusal: toPlain(answer.refusal) },
  });
  const isFirst = await update(context, requestKey(requestId), {
    set: ['#answeredBy = :id', '#answer = :kept'],
    remove: ['#files'],
    condition: 'attribute_exists(#pk) AND (attribute_not_exists(#answeredBy) OR #answeredBy = :id)',
    values: { id: randomId(9), kept },
  });
  if (!isFirst) throw requestExpired();
}

/**
 * On a double click the browser drops the reply to its first post, so the same post gets the same answer again. A code
 * that has been redeemed is not repeated, because its second use would end what it gave.
 */
export async function earlierAnswer(
  context: Context,
  request: AuthorizationRequest,
  attemptId: string,
): Promise<Answer | undefined> {
  const kept = await decryptLiveClaims<KeptAnswer>(context, request.answer, 'answer');
  if (kept?.attemptId !== attemptId) return undefined;
  if ('refusal' in kept.answer) return { refusal: fromPlain(kept.answer.refusal) };
  const grant = await readItem(context, grantKey(fingerprint(kept.answer.code)));
  return grant && !grant.redeemedBy ? kept.answer : undefined;
}
