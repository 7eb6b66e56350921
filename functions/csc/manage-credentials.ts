import * as z from 'zod';
import { invalidParameter, missingParameter } from '../../lib/basics/errors.ts';
import * as selfService from '../../lib/directory/enrolment/self-service.ts';
import { tryToWake } from '../../lib/directory/on-demand/waking-function.ts';
import {
  type RevocationReason,
  revocationReasonCodes,
  revocationReasons,
} from '../../lib/formats/certificates/reading/revocation-reasons.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { flag, integer, newPin, reference } from '../http/fields.ts';
import { asksForCertificate, credentialDescription, describeCredential, detailFields } from './describe-credential.ts';
import { clientData, cscBody } from './fields.ts';

const pin = z.object({
  id: z.string().regex(/^pin$/i, 'only a PIN can be set here'),
  value: newPin,
});

export const createOwnCredential = endpoint({
  summary: 'Make the user a credential from a self-service profile',
  status: 201,
  auth: bearerToken,
  input: cscBody(
    z.object({
      credentialCreationRequest: z.object({
        certificatePolicy: reference.nullish().describe('Picks the profile. Needed when there are several.'),
        subjectData: z.object({}).nullish().describe("Overridden: the subject is always the profile's."),
      }),
      authData: z.array(pin).max(1, 'it may hold one PIN').optional(),
      credentialInfo: flag
        .optional()
        .describe('The credential is described in any case. One with a key on demand is woken only with this.'),
      ...detailFields,
      clientData,
    }),
  ),
  output: credentialDescription.extend({ credentialID: z.string() }),
  async handle(call) {
    const { credentialCreationRequest, authData } = call.input;
    const certificatePolicy = credentialCreationRequest.certificatePolicy ?? undefined;
    const credential = await selfService.createOwnCredential(call.context, call.who, {
      certificatePolicy,
      pin: authData?.[0]?.value,
    });
    const wantsCertificate = call.input.credentialInfo && asksForCertificate(call.input);
    const described = wantsCertificate ? await tryToWake(call.context, credential, call.who.client) : credential;
    return { credentialID: credential.credentialID, ...describeCredential(call, described, call.input) };
  },
});

export const deleteOwnCredential = endpoint({
  summary: "Delete one of the user's credentials, and revoke it if asked",
  status: 204,
  auth: bearerToken,
  input: cscBody(
    z.object({
      credentialDeletionRequest: z.object({
        credentialID: reference,
        revoke: flag.nullish(),
        revocationReason: integer().nullish().describe('An RFC 5280 code. Needed with `revoke`.'),
      }),
      clientData,
    }),
  ),
  handle({ context, who, input }) {
    const { credentialID, revoke, revocationReason } = input.credentialDeletionRequest;
    return selfService.deleteOwnCredential(context, who, {
      credentialID,
      reason: revoke ? reasonOf(revocationReason) : undefined,
    });
  },
});

function reasonOf(code: number | null | undefined): RevocationReason {
  if (typeof code !== 'number') throw missingParameter('revocationReason', 'integer');
  const reason = revocationReasons.find((name) => revocationReasonCodes[name] === code);
  if (reason) return reason;
  const known = revocationReasons.map((name) => `${revocationReasonCodes[name]} (${name})`);
  throw invalidParameter('revocationReason', `use one of ${known.join(', ')}`);
}
