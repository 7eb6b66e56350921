import * as z from 'zod';
import { isRefusal } from '../../lib/basics/errors.ts';
import { revokeRemains } from '../../lib/directory/certificates/remains.ts';
import * as renewal from '../../lib/directory/certificates/renew.ts';
import * as revocation from '../../lib/directory/certificates/revoke.ts';
import { revocationReasons } from '../../lib/formats/certificates/reading/revocation-reasons.ts';
import { importedSerial, owedRevocations } from '../../lib/records/items/issuance.ts';
import { adminToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { jsonBody } from '../http/input.ts';
import { credentialView, describeCredential } from './credential-view.ts';
import { describeRevocation, UNCONFIRMED } from './issuance-view.ts';
import { warningsField } from './warnings.ts';

export const renewCredential = endpoint({
  summary: "Get a new certificate for the same key and subject from the profile's authority",
  auth: adminToken,
  input: jsonBody(z.strictObject({}), { optional: true }),
  output: credentialView,
  handle: async ({ who, request }) =>
    describeCredential(who, await renewal.renewCredential(who, request.pathParameter('id'))),
});

const deletedView = credentialView
  .pick({ credentialID: true, revocation: true })
  .extend({ userID: z.string().optional(), deleted: z.literal(true) });

export type DeletedCredentialView = z.output<typeof deletedView>;

export const revokeCredential = endpoint({
  summary: 'Stop the credential for good, and revoke its certificates at their authority, also after it was deleted',
  auth: adminToken,
  input: jsonBody(z.strictObject({ reason: z.enum(revocationReasons).default('unspecified') }), { optional: true }),
  output: z.union([
    credentialView.extend({ warnings: warningsField }),
    deletedView.extend({ warnings: warningsField }),
  ]),
  async handle({ who, request, input: { reason } }) {
    const credentialID = request.pathParameter('id');
    const warnIfImported = (serialNumber: string | undefined) =>
      serialNumber &&
      who.warnings.add(`Its certificate was imported, so ask its CA to revoke the serial number ${serialNumber}.`);
    try {
      const credential = await revocation.revokeCredential(who, credentialID, reason);
      warnIfImported(importedSerial(credential));
      return await describeCredential(who, credential);
    } catch (error) {
      if (!isRefusal(error, 'not_found')) throw error;
    }
    const remains = await revokeRemains(who, credentialID, reason);
    warnIfImported(remains.imported);
    if (owedRevocations(remains).length > 0) who.warnings.add(UNCONFIRMED);
    return { credentialID, userID: remains.userID, deleted: true as const, revocation: describeRevocation(remains) };
  },
});
