import * as der from '../../asn1/der.ts';
import { fieldsOf, octetsOf, oidOf } from '../../asn1/der-reader.ts';
import { oids, sealingAttributes } from '../../asn1/oids.ts';
import { hashNamedBy, isWeakHash } from '../../certificates/checking/known-hashes.ts';
import { readSignedData } from '../../cms/signed-data.ts';
import { readSignerInfo, type SignerInfo, valuesOf } from '../../cms/signer-info.ts';
import { digestOfPieces } from '../model/content.ts';
import type { FoundStamp } from '../model/found.ts';
import { DETACHED, Obstacle, orProblem } from '../model/problems.ts';
import type { CmsContent } from './signer.ts';

export function signatureStamps({ unsignedAttributes, signature }: SignerInfo): FoundStamp[] {
  return valuesOf(unsignedAttributes, oids.signatureTimestamp).map(({ bytes }) => ({
    token: bytes,
    isArchive: false,
    imprint: (hash) => digestOfPieces(hash, [signature]),
    covers: () => false,
  }));
}

/** The attributes are a SET, in no order of time. Each stamp's index lists more than those before it. */
export function archiveStamps(info: SignerInfo, content: CmsContent): FoundStamp[] {
  const tokensOf = (oid: string) => valuesOf(info.unsignedAttributes, oid).map(({ bytes }) => bytes);
  const indexed = tokensOf(oids.archiveTimestampV3)
    .map((token) =>
      orProblem(
        () => indexedStamp(token, info, content),
        () => ({ ...olderKind(token), listed: 0 }),
      ),
    )
    .sort((a, b) => a.listed - b.listed);
  return [...sealingAttributes.flatMap(tokensOf).map(olderKind), ...indexed];
}

function olderKind(token: Buffer): FoundStamp {
  function imprint(): never {
    throw new Obstacle('unsupported', 'it is of an older kind than version 3');
  }
  return { token, isArchive: true, imprint, covers: () => false };
}

/** ETSI EN 319 122-1, section 5.5.3. */
function indexedStamp(token: Buffer, info: SignerInfo, content: CmsContent): FoundStamp & { listed: number } {
  const attributes = readSignedData(token).signerInfos.flatMap((each) => readSignerInfo(each).unsignedAttributes);
  const [index] = valuesOf(attributes, oids.hashIndexV3);
  const fields = fieldsOf(index);
  const indexHash = fields.length > 3 ? hashNamedBy(oidOf(fieldsOf(fields[0])[0])) : 'sha256';
  const listed = new Set(fieldsOf(fields.at(-1)).map((value) => octetsOf(value).toString('hex')));
  return {
    token,
    isArchive: true,
    listed: listed.size,
    imprint(hash) {
      if (!content.digest || !content.type || !index) throw new Obstacle('content-missing', DETACHED);
      return digestOfPieces(hash, [der.oid(content.type), content.digest(hash), info.fields, index.bytes]);
    },
    covers(earlier) {
      if (!indexHash || isWeakHash(indexHash)) return false;
      const type = der.oid(earlier.isArchive ? oids.archiveTimestampV3 : oids.signatureTimestamp);
      return listed.has(digestOfPieces(indexHash, [type, earlier.token]).toString('hex'));
    },
  };
}
