import type { Reason, Refusal } from '../../lib/basics/errors.ts';

/** A refusal as one dialect puts it. */
export interface Words {
  status: number;
  error: string;
  description?: string;
}

const usual: Partial<Record<Reason, [status: number, error: string]>> = {
  too_large: [413, 'invalid_request'],
  not_found: [404, 'not_found'],
  method_not_allowed: [405, 'invalid_request'],
  not_implemented: [501, 'not_implemented'],
  conflict: [409, 'invalid_request'],
  authorization_missing: [401, 'invalid_token'],
  token_unknown: [401, 'invalid_token'],
  token_expired: [401, 'invalid_token'],
  token_revoked: [401, 'invalid_token'],
  insufficient_scope: [403, 'insufficient_scope'],
  access_denied: [403, 'access_denied'],
  invalid_client: [401, 'invalid_client'],
  unauthorized_client: [400, 'unauthorized_client'],
  invalid_grant: [400, 'invalid_grant'],
  invalid_scope: [400, 'invalid_scope'],
  invalid_authorization_details: [400, 'invalid_authorization_details'],
  unsupported_grant_type: [400, 'unsupported_grant_type'],
  unsupported_response_type: [400, 'unsupported_response_type'],
  too_many_codes: [429, 'invalid_request'],
  too_many_documents: [429, 'invalid_request'],
  unavailable: [503, 'temporarily_unavailable'],
  internal: [500, 'server_error'],
};

/** The words of the OAuth RFCs, which every dialect starts from. */
export function usualWords({ reason, message }: Refusal): Words {
  const [status, error] = usual[reason] ?? [400, 'invalid_request'];
  return { status, error, description: message };
}
