import { RsaSaPssParams } from '@peculiar/asn1-rsa';
import { AsnConvert } from '@peculiar/asn1-schema';
import { AlgorithmIdentifier } from '@peculiar/asn1-x509';
import { OID } from './documents.ts';

const MGF1 = '1.2.840.113549.1.1.8';

/** `signAlgoParams` as an ASN.1 library writes them. */
export function pssParams(hash: string, saltLength: number, { maskHash = hash, withNull = true } = {}) {
  const identifier = (name: string) =>
    new AlgorithmIdentifier({ algorithm: OID[name], ...(withNull && { parameters: null }) });
  const parameters = new RsaSaPssParams({
    hashAlgorithm: identifier(hash),
    maskGenAlgorithm: new AlgorithmIdentifier({
      algorithm: MGF1,
      parameters: AsnConvert.serialize(identifier(maskHash)),
    }),
    saltLength,
  });
  return Buffer.from(AsnConvert.serialize(parameters)).toString('base64');
}
