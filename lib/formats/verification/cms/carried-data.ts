import * as der from '../../asn1/der.ts';
import { type DerValue, fieldsOf, readDer, taggedField } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import type { SignedData } from '../../cms/signed-data.ts';
import { readSignerInfo, valuesOf } from '../../cms/signer-info.ts';
import { wholeResponse } from '../../revocation/ocsp.ts';
import type { ValidationData } from '../../revocation/types.ts';
import { mergeData } from '../model/found.ts';
import { orProblem } from '../model/problems.ts';

const isSequence = ([tag]: Buffer) => tag === der.TAG.sequence;
const membersOf = (list: DerValue | undefined) => (list ? fieldsOf(list).map(({ bytes }) => bytes) : []);

/** From the signature's own sets, and from the attributes in which older CAdES and Acrobat keep theirs. */
export function dataIn({ certificates, revocations, signerInfos }: SignedData): ValidationData {
  const responses = revocations.filter((member) => !isSequence(member)).map((other) => membersOf(readDer(other)));
  return mergeData([
    {
      certificates: certificates.filter(isSequence),
      crls: revocations.filter(isSequence),
      ocspResponses: responses.flatMap((fields) => fields.slice(1)).map(wholeResponse),
    },
    ...signerInfos.flatMap((info) =>
      orProblem(
        () => dataInAttributes(info),
        () => [],
      ),
    ),
  ]);
}

function dataInAttributes(info: Buffer): Partial<ValidationData>[] {
  const { signedAttributes, unsignedAttributes } = readSignerInfo(info);
  const values = (oid: string) => valuesOf([...signedAttributes, ...unsignedAttributes], oid);
  const revocations = [...values(oids.revocationValues), ...values(oids.adobeRevocationInfo)].map((value) => {
    const [crls, responses = []] = [0, 1]
      .map((number) => taggedField(fieldsOf(value), number))
      .map((field) => membersOf(field && fieldsOf(field)[0]));
    return { crls, ocspResponses: responses.map(wholeResponse) };
  });
  return [{ certificates: values(oids.certificateValues).flatMap(membersOf) }, ...revocations];
}
