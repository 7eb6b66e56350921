import * as z from 'zod';
import { extend } from '../../lib/signing/approvals/extend.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { reference, token } from '../http/fields.ts';
import { clientData, cscBody, hashAlgorithmFields, hashes, optionalDigests, sadAnswer } from './fields.ts';

export const extendTransaction = endpoint({
  summary: 'Swap a SAD for a fresh one',
  auth: bearerToken,
  input: cscBody(
    z.object({ credentialID: reference, SAD: token, hashes: z.optional(hashes), ...hashAlgorithmFields, clientData }),
  ),
  output: sadAnswer,
  async handle({ context, who: bearer, input }) {
    const { credentialID, SAD, clientData } = input;
    const digests = optionalDigests(input);
    const { sad, expiresIn } = await extend(context, { bearer, credentialID, sad: SAD, digests, clientData });
    return { SAD: sad, expiresIn };
  },
});
