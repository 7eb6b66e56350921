import type { WayBack } from '../../../lib/access/oauth/requests/dead-end.ts';
import type { Answer } from '../../../lib/access/oauth/requests/one-answer.ts';
import type { Settings } from '../../../lib/aws/runtime/settings.ts';
import { oauthWords } from '../../dialects/render.ts';

/** The address at which the browser brings an answer to the client. */
export function returnUrl({ baseUrl }: Settings, { redirectUri, state }: WayBack, answer: Answer): string {
  const words = 'refusal' in answer ? oauthWords(answer.refusal) : undefined;
  const parameters = {
    code: 'code' in answer ? answer.code : undefined,
    error: words?.error,
    error_description: words?.description,
    state,
    iss: baseUrl,
  };
  // Not URLSearchParams: it writes a space as "+", which not every client reads back, and rewrites the client's query.
  const query = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeURIComponent(value)}`,
  );
  return `${redirectUri}${redirectUri.includes('?') ? '&' : '?'}${query.join('&')}`;
}
