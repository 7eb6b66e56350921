import { createHash } from 'node:crypto';
import { allHashes, type HashAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { isRefusal } from '../../../basics/errors.ts';
import { MalformedDer } from '../../asn1/der-reader.ts';
import { type CertificateFacts, factsOf } from '../../certificates/reading/certificate-facts.ts';
import { readSignedData } from '../../cms/signed-data.ts';
import type { Source } from '../../pdf/reading/source.ts';
import { digestOfRange, type ExistingSignature, listSignatures } from '../../pdf/structure/signatures.ts';
import { readToken } from '../../timestamps/token.ts';
import { certificatesOf, signersOf } from '../cms/verify.ts';
import { unfitDocument } from '../model/refusals.ts';

/** A signature or a document time stamp that is intact. */
export interface PdfSigner {
  fieldName: string;
  isTimestamp: boolean;
  /** How much of the file it covers. */
  end: number;
  certificate: CertificateFacts;
  /** The times that its own tokens state. */
  times: Date[];
  /** The units that made its signature time stamps. */
  units: CertificateFacts[];
  /** Every certificate that it carries. */
  carried: CertificateFacts[];
}

/** Refuses the PDF if one of them cannot be read, does not verify, or covers bytes that have since changed. */
export function intactSigners(pdf: Source): PdfSigner[] {
  return listSignatures(pdf).map((signature) => {
    const { fieldName, isTimestamp, byteRange } = signature;
    try {
      const { hash, digest, ...certificates } = (isTimestamp ? readTimestamp : readSignature)(signature);
      const [start, gapStart = 0, gapEnd = 0, rest = 0] = byteRange;
      const isRange = byteRange.length === 4 && start === 0 && gapStart < gapEnd && gapEnd + rest <= pdf.length;
      if (!isRange || !digestOfRange(pdf, byteRange, hash.name).equals(digest)) {
        throw unfitDocument('the document was changed after it was signed');
      }
      return { fieldName, isTimestamp, end: gapEnd + rest, ...certificates };
    } catch (error) {
      if (!isRefusal(error) && !(error instanceof MalformedDer)) throw error;
      throw unfitDocument(`"${fieldName}" cannot be extended: ${isRefusal(error) ? error.message : 'it is malformed'}`);
    }
  });
}

type Stated = Pick<PdfSigner, 'certificate' | 'times' | 'units' | 'carried'> & { hash: HashAlgorithm; digest: Buffer };

function readSignature({ contents }: ExistingSignature): Stated {
  const data = readSignedData(contents);
  const [signer, ...others] = signersOf(data);
  if (!signer || others.length > 0) throw unfitDocument('it does not have exactly one signer');
  if (!signer.verifies) throw unfitDocument('it does not verify against its certificate');
  const tokens = signer.timestamps.map(readToken);
  if (!tokens.every(({ digest }) => isDigestOf(signer.signature, digest))) {
    throw unfitDocument('its time stamp is for another signature');
  }
  const chains = tokens.map(({ certificates }) => certificates.map(factsOf));
  return {
    hash: signer.hash,
    digest: signer.contentDigest,
    certificate: signer.certificate,
    times: tokens.map(({ time }) => time),
    units: chains.flatMap((chain) => chain.slice(0, 1)),
    carried: [...certificatesOf(data), ...chains.flat()],
  };
}

/** Older programs asked for their time stamps with SHA-1, also where they signed with SHA-256. */
function isDigestOf(signature: Buffer, digest: Buffer): boolean {
  const names = ['sha1', ...allHashes.map(({ name }) => name)];
  return names.some((name) => createHash(name).update(signature).digest().equals(digest));
}

function readTimestamp({ contents }: ExistingSignature): Stated {
  const { certificates, digest, hashOid, time } = readToken(contents);
  const hash = allHashes.find(({ oid }) => oid === hashOid);
  if (!hash) throw unfitDocument(`its hash algorithm ${hashOid} is not supported`);
  const carried = certificates.map(factsOf);
  if (!carried[0]) throw new MalformedDer();
  return { hash, digest, certificate: carried[0], times: [time], units: [], carried };
}
