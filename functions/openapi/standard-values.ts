import { formats, levels } from '../../lib/formats/documents/model/support.ts';

const supported = Object.values(formats);

/**
 * The handlers take these members of a request as any text, so that they can accept vendors' spellings or refuse in
 * the protocol's own words. The document lists the standard values, which are all that a new client needs.
 */
export const standardValues: Record<string, string[]> = {
  signature_format: supported.map(({ letter }) => letter),
  conformance_level: levels.map((level) => `Ades-${level}`),
  signed_envelope_property: [...new Set(supported.flatMap(({ envelopes }) => envelopes))],
  grant_type: ['authorization_code', 'client_credentials', 'refresh_token'],
  response_type: ['code'],
};
