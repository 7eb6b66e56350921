import * as z from 'zod/mini';
import { limits } from '../../lib/basics/limits.ts';
import { collectResult } from '../../lib/signing/steps/collect-result.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { jsonBody, withAliases } from '../http/input.ts';
import { JSON_TYPE, Reply } from '../http/reply.ts';
import { isFilledText } from '../http/text-checks.ts';
import { aliases, clientData } from './fields.ts';
import { documentsAnswer } from './sign-doc.ts';
import { signaturesAnswer } from './sign-hash.ts';

const identifier = z.string().check(...isFilledText(limits.identifierLength));

const request = z.object({
  requestID: identifier.check(z.describe('The `responseID` of a request with `operationMode` `A`.')),
  userID: z.optional(identifier),
  clientData,
});

/** The work was done within the first request, so a result is never pending. */
export const signPolling = endpoint({
  summary: 'Fetch the result of an asynchronous signHash or signDoc',
  auth: bearerToken,
  input: jsonBody(request, { prepare: (members) => withAliases(members, { ...aliases, requestID: ['responseID'] }) }),
  output: z.union([signaturesAnswer, documentsAnswer]),
  async handle({ context, who: bearer, input }) {
    return new Reply(200, { 'Content-Type': JSON_TYPE }, await collectResult(context, { bearer, ...input }));
  },
});
