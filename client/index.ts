import type { DocumentInput } from './api/types.ts';
import { ofVerifying } from './known-options.ts';
import type { FileReport, VerifyOptions } from './verify.ts';
import { warnOfUnknown } from './warnings.ts';

export { CscError, type CscErrorCode } from './api/errors.ts';
export type * from './api/types.ts';
export { CscClient } from './client.ts';
export type { FileReport, Problem, SignatureReport, VerifyOptions } from './verify.ts';

/** Checks a signed PDF, or a CAdES, XAdES or JAdES signature. It needs no service, and trusts only `trust`. */
export async function verifyDocument(document: DocumentInput, options: VerifyOptions = {}): Promise<FileReport> {
  warnOfUnknown({}, options, ofVerifying, [document]);
  const { verifierFor } = await import('./verify.ts');
  return verifierFor(options)(document, options.content);
}
