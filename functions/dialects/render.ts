import type { Refusal } from '../../lib/basics/errors.ts';
import type { RefusalRenderer } from '../http/middleware.ts';
import { plainAscii, Reply } from '../http/reply.ts';
import type { Dialect, Route } from '../routes.ts';
import { cscV1Words, cscV2Words } from './csc.ts';
import { tridentCscWords, tridentNativeWords } from './trident.ts';
import { usualWords, type Words } from './words.ts';

export function oauthWords(refusal: Refusal): Words {
  const { description = '', ...words } = usualWords(refusal);
  // A form holds only text, so the type is never what is wrong with an absent value.
  return { ...words, description: plainAscii(description.replace(/^Missing \(or invalid type\) string /, 'Missing ')) };
}

const wordsByDialect: Record<Dialect, (refusal: Refusal, route: Route) => Words> = {
  'csc-v1': cscV1Words,
  'csc-v2': cscV2Words,
  'trident-csc': tridentCscWords,
  trident: tridentNativeWords,
  oauth: oauthWords,
  admin: usualWords,
  page: usualWords,
};

export const renderJsonRefusal: RefusalRenderer = (refusal, { route }) =>
  renderWords(wordsByDialect[route.dialect](refusal, route), refusal, route);

export function renderWords({ status, error, description }: Words, refusal: Refusal, route: Route): Reply {
  const reply = Reply.json(status, { error, error_description: description });
  if (route.dialect.startsWith('trident')) reply.headers['Content-Type'] = 'application/json;charset=utf-8';
  if (status === 401) reply.headers['WWW-Authenticate'] = challenge(refusal);
  // Where a dialect prescribes the words, the cause is still there for the developer. Which factor was wrong is not.
  if (description !== refusal.message && error !== 'invalid_authentication_data') {
    reply.headers['X-Error-Detail'] = plainAscii(refusal.message);
  }
  return reply;
}

function challenge({ reason }: Refusal): string {
  if (reason === 'invalid_client' || reason === 'login_missing') return 'Basic realm="kms-csc", charset="UTF-8"';
  return reason === 'authorization_missing'
    ? 'Bearer realm="kms-csc"'
    : 'Bearer realm="kms-csc", error="invalid_token"';
}
