import * as z from 'zod/mini';
import { toBase64 } from '../../lib/basics/encoding.ts';
import { missingParameter } from '../../lib/basics/errors.ts';
import type { FinishedBatch } from '../../lib/formats/documents/finish.ts';
import { allBytes } from '../../lib/formats/pdf/reading/source.ts';
import { withinRequestBudget } from '../../lib/signing/steps/request-budget.ts';
import { signDocuments } from '../../lib/signing/steps/sign-documents.ts';
import { bearerToken } from '../http/authentication.ts';
import { endpoint } from '../http/endpoint.ts';
import { answerInMode, deferredAnswer } from './operation-mode.ts';
import { signDocBody } from './sign-doc-fields.ts';
import { itemsOf } from './sign-doc-items.ts';

const texts = z.array(z.string());

export const documentsAnswer = z.object({
  DocumentWithSignature: z.optional(texts),
  SignatureObject: z.optional(texts),
  validationInfo: z.optional(z.object({ ocsp: texts, crl: texts, certificates: texts })),
  warnings: z.optional(texts).check(z.describe('What was signed but is probably not wanted. Each names its entry.')),
});

export const signDoc = endpoint({
  summary: 'Sign approved documents, or their digests, as PAdES, CAdES, XAdES or JAdES',
  auth: bearerToken,
  input: signDocBody,
  output: z.union([documentsAnswer, deferredAnswer]),
  handle({ context, route, who: bearer, input }) {
    const { credentialID, signatureQualifier, SAD, clientData, returnValidationInfo: validationInfo = false } = input;
    if (!credentialID && !signatureQualifier) throw missingParameter('credentialID');
    const answer = answerInMode({ context, route }, input);
    const request = { bearer, sad: SAD || undefined, credentialID, signatureQualifier, clientData, validationInfo };
    return withinRequestBudget(() =>
      signDocuments(context, { ...request, items: itemsOf(input) }, (finished, approval) =>
        answer(describe(finished, [...context.warnings]), approval),
      ),
    );
  },
});

function describe(
  { documents, validationInfo: info }: FinishedBatch,
  warnings: string[],
): z.output<typeof documentsAnswer> {
  function outputs(detached: boolean) {
    const matching = documents.filter((document) => document.detached === detached);
    return matching.length > 0 ? matching.map(({ output }) => toBase64(allBytes(output))) : undefined;
  }
  return {
    DocumentWithSignature: outputs(false),
    SignatureObject: outputs(true),
    validationInfo: info && {
      ocsp: info.ocspResponses.map(toBase64),
      crl: info.crls.map(toBase64),
      certificates: info.certificates.map(toBase64),
    },
    warnings: warnings.length > 0 ? warnings : undefined,
  };
}
