import { CertificationRequest, CertificationRequestInfo } from '@peculiar/asn1-csr';
import { AsnConvert } from '@peculiar/asn1-schema';
import { SubjectPublicKeyInfo } from '@peculiar/asn1-x509';
import { parseName } from './parse-name.ts';
import { toPem } from './pem.ts';
import { algorithmIdentifierOf, signerOf, signStructure } from './signer.ts';
import type { SubjectKey } from './types.ts';

/** Makes a PKCS#10 request, in PEM, for an RFC 4514 subject. */
export async function createCsr(key: SubjectKey, subject: string): Promise<string> {
  const signer = signerOf(key);
  const certificationRequestInfo = new CertificationRequestInfo({
    subject: parseName(subject),
    subjectPKInfo: AsnConvert.parse(key.publicKey, SubjectPublicKeyInfo),
  });
  const request = new CertificationRequest({
    certificationRequestInfo,
    signatureAlgorithm: algorithmIdentifierOf(signer),
    signature: await signStructure(signer, certificationRequestInfo),
  });
  return toPem('CERTIFICATE REQUEST', new Uint8Array(AsnConvert.serialize(request)));
}
