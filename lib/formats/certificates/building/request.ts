import * as der from '../../asn1/der.ts';
import { toPem } from '../../asn1/pem.ts';
import { parseName } from '../names/parse-name.ts';
import type { SubjectKey } from '../reading/types.ts';
import { type RequestExtras, requestAttributes } from './request-attributes.ts';
import { checkedSignature, encodeAlgorithm, signerOf } from './signer.ts';

const VERSION_1 = 0;

/** Makes a PKCS#10 request, in PEM, for an RFC 4514 subject. */
export async function createCsr(key: SubjectKey, subject: string, extras: RequestExtras = {}): Promise<string> {
  const signer = signerOf(key);
  const content = der.sequence(der.integer(VERSION_1), parseName(subject), key.publicKey, requestAttributes(extras));
  const signature = der.bits(await checkedSignature(signer, content));
  return toPem('CERTIFICATE REQUEST', der.sequence(content, encodeAlgorithm(signer), signature));
}
