import * as z from 'zod';
import { assertionAlgorithms } from '../../lib/access/oauth/clients/client-authentication.ts';
import { grantTypes } from '../../lib/records/items/client.ts';
import { changeScopes } from '../../lib/records/items/grant.ts';
import { anyone } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { noInput } from '../http/input.ts';
import { detailTypes } from '../oauth/authorization-details.ts';
import { changeDetailTypes } from '../oauth/change-ask.ts';
import { languages } from '../pages/messages/language.ts';

const confidential = ['client_secret_basic', 'client_secret_post', 'private_key_jwt'];

export const metadata = endpoint({
  summary: 'OAuth 2.0 authorization server metadata (RFC 8414)',
  auth: anyone,
  input: noInput,
  output: z.looseObject({ issuer: z.string(), authorization_endpoint: z.string(), token_endpoint: z.string() }),
  handle: ({
    context: {
      settings: { baseUrl },
    },
  }) => ({
    issuer: baseUrl,
    authorization_endpoint: `${baseUrl}/oauth2/authorize`,
    token_endpoint: `${baseUrl}/oauth2/token`,
    pushed_authorization_request_endpoint: `${baseUrl}/oauth2/pushed_authorize`,
    revocation_endpoint: `${baseUrl}/oauth2/revoke`,
    introspection_endpoint: `${baseUrl}/oauth2/introspect`,
    // No ID token is issued. OpenID libraries, Spring Security among them, refuse metadata without these members.
    jwks_uri: `${baseUrl}/oauth2/jwks`,
    subject_types_supported: ['public'],
    scopes_supported: ['service', 'credential', ...changeScopes],
    response_types_supported: ['code'],
    response_modes_supported: ['query'],
    grant_types_supported: grantTypes,
    code_challenge_methods_supported: ['S256'],
    authorization_response_iss_parameter_supported: true,
    authorization_details_types_supported: [...detailTypes, ...changeDetailTypes],
    token_endpoint_auth_methods_supported: [...confidential, 'none'],
    token_endpoint_auth_signing_alg_values_supported: assertionAlgorithms,
    revocation_endpoint_auth_methods_supported: [...confidential, 'none'],
    revocation_endpoint_auth_signing_alg_values_supported: assertionAlgorithms,
    introspection_endpoint_auth_methods_supported: confidential,
    introspection_endpoint_auth_signing_alg_values_supported: assertionAlgorithms,
    ui_locales_supported: languages,
  }),
});

export const jwks = endpoint({
  summary: 'An empty key set: tokens are opaque, and are checked by introspection',
  auth: anyone,
  input: noInput,
  output: z.object({ keys: z.array(z.unknown()) }),
  handle: () => ({ keys: [] }),
});
