import type { Reason, Refusal } from '../../lib/basics/errors.ts';
import type { RefusalRenderer } from '../http/middleware.ts';
import { cscV2Words } from './csc.ts';
import { renderWords } from './render.ts';

// Where the specification words signDoc and signPolling differently from signHash.

const byReason: Partial<Record<Reason, string>> = {
  hash_not_authorized: 'documentDigests or documents are not authorized by the SAD.',
  hash_encoding: 'Invalid Base64 hashes string parameter',
  document_encoding: 'Invalid Base64 documents string parameter',
  user_already_named: 'userID parameter SHALL be null',
};

const ENTRY_MEMBER = /\S+\[([a-z]\w*)\]$/i;

const namedOnly = ['signature_format', 'conformance_level', 'signed_envelope_property', 'requestID'];

function descriptionOf({ reason, field = '', message }: Refusal): string | undefined {
  if (reason === 'invalid_parameter' && namedOnly.includes(field)) return `Invalid parameter ${field}`;
  if (reason === 'hash_algorithm_invalid' && message.endsWith('contradicts the signature algorithm')) {
    return 'String parameter hashAlgorithmOID contradicts with signAlgo parameter';
  }
  if (reason !== 'missing_parameter' || !field.startsWith('document')) return byReason[reason];
  // The specification names an entry's member without its place, which X-Error-Detail still has.
  if (ENTRY_MEMBER.test(message)) return message.replace(ENTRY_MEMBER, '$1');
  return `Invalid ${field === 'documents' ? 'array' : 'object'} parameter ${field}`;
}

export const renderDocumentsRefusal: RefusalRenderer = (refusal, { route }) => {
  const words = cscV2Words(refusal);
  return renderWords({ ...words, description: descriptionOf(refusal) ?? words.description }, refusal, route);
};
