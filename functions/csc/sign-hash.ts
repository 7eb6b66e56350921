import * as z from 'zod/mini';
import { readSignatureAlgorithm } from '../../lib/basics/algorithms/algorithm-names.ts';
import { readDigests } from '../../lib/basics/algorithms/digests.ts';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { signHashes } from '../../lib/signing/steps/sign-hashes.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { clientData, credentialID, cscBody, hashAlgorithmFields, hashes, statedHashAlgorithm } from './fields.ts';
import { answerInMode, deferredAnswer, operationModeFields } from './operation-mode.ts';

export const signaturesAnswer = z.object({ signatures: z.array(z.string()) });

export const signHash = endpoint({
  summary: 'Sign approved hashes',
  auth: bearerToken,
  input: cscBody(
    z.object({
      credentialID,
      SAD: z.optional(z.string()).check(z.describe('Leave it out when the Bearer token is the SAD.')),
      hashes,
      signAlgo: z.string(),
      ...hashAlgorithmFields,
      signAlgoParams: z.optional(z.string()),
      ...operationModeFields,
      clientData,
    }),
  ),
  output: z.union([signaturesAnswer, deferredAnswer]),
  handle({ context, route, who: bearer, input }) {
    const algorithm = readSignatureAlgorithm({ ...input, stated: statedHashAlgorithm(input) });
    if (algorithm.scheme === 'pss' && route.dialect === 'trident-csc') {
      throw new Refusal('sign_algorithm_invalid', 'This dialect has no RSASSA-PSS', { field: 'signAlgo' });
    }
    const items = readDigests(input.hashes, algorithm.hash).map((digest) => ({ digest, algorithm }));
    const { credentialID, SAD, clientData } = input;
    const answer = answerInMode({ context, route }, input);
    const request = { bearer, sad: SAD || undefined, credentialID, items, clientData };
    return signHashes(context, request, (signatures, approval) =>
      answer({ signatures: signatures.map(toBase64) }, approval),
    );
  },
});
