import { encodeAlgorithm, encodeName } from './build.ts';
import * as der from './der.ts';
import { toPem } from './pem.ts';
import { type RequestExtras, requestAttributes } from './request-attributes.ts';
import { checkedSignature, signerOf } from './signer.ts';
import type { SubjectKey } from './types.ts';

const VERSION_1 = 0;

/** Makes a PKCS#10 request, in PEM, for an RFC 4514 subject. */
export async function createCsr(key: SubjectKey, subject: string, extras: RequestExtras = {}): Promise<string> {
  const signer = signerOf(key);
  const content = der.sequence(der.integer(VERSION_1), encodeName(subject), key.publicKey, requestAttributes(extras));
  const signature = der.bits(await checkedSignature(signer, content));
  return toPem('CERTIFICATE REQUEST', der.sequence(content, encodeAlgorithm(signer), signature));
}
