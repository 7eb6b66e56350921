import * as z from 'zod';
import * as renewal from '../../lib/directory/certificates/renew.ts';
import * as revocation from '../../lib/directory/certificates/revoke.ts';
import { revocationReasons } from '../../lib/formats/certificates/reading/revocation-reasons.ts';
import { isFromAuthority } from '../../lib/records/items/issuance.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { jsonBody } from '../http/input.ts';
import { credentialView, describeCredential } from './credential-view.ts';

export const renewCredential = endpoint({
  summary: "Get a new certificate for the same key and subject from the profile's authority",
  auth: adminToken,
  input: jsonBody(z.strictObject({}), { optional: true }),
  output: credentialView,
  handle: async ({ who, request }) =>
    describeCredential(who, await renewal.renewCredential(who, request.pathParameter('id'))),
});

export const revokeCredential = endpoint({
  summary: 'Stop the credential for good, and revoke its certificates at their authority',
  auth: adminToken,
  input: jsonBody(z.strictObject({ reason: z.enum(revocationReasons).default('unspecified') }), { optional: true }),
  output: credentialView,
  async handle({ who, request, input }) {
    const credential = await revocation.revokeCredential(who, request.pathParameter('id'), input.reason);
    const { chain } = credential;
    if (chain && !isFromAuthority(credential) && chain.issuerDN !== chain.subjectDN) {
      who.warnings.add(
        `Its certificate was imported, so ask its CA to revoke the serial number ${chain.serialNumber}.`,
      );
    }
    return describeCredential(who, credential);
  },
});
