import { oids } from '../../asn1/oids.ts';
import { contentOf, readSignedData } from '../../cms/signed-data.ts';
import { readSignerInfo } from '../../cms/signer-info.ts';
import { PdfDocument } from '../../pdf/reading/document.ts';
import type { Source } from '../../pdf/reading/source.ts';
import { readValidationData } from '../../pdf/signing/validation-data.ts';
import { type ExistingSignature, signaturesOf } from '../../pdf/structure/signatures.ts';
import type { ValidationData } from '../../revocation/types.ts';
import { dataIn } from '../cms/carried-data.ts';
import { readSigner } from '../cms/signer.ts';
import { signatureStamps } from '../cms/stamps.ts';
import { digestsOf } from '../model/content.ts';
import {
  dateOf,
  type FoundSignature,
  type FoundStamp,
  mergeData,
  readableCertificates,
  type SignedFile,
} from '../model/found.ts';
import { Obstacle, orProblem, problem } from '../model/problems.ts';
import { endOf, signedPieces, signedRevision } from './byte-range.ts';
import { checkLaterChanges } from './later-changes.ts';
import { looseBytesIn } from './loose-bytes.ts';

const ACROBAT = 'adbe.pkcs7.detached';
const PDF_DATE = /^(?:D:)?(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(?:([+-]\d\d)'?(\d\d)?)?/;

export function readPades(source: Source): SignedFile {
  const pdf = new PdfDocument(source);
  const all = signaturesOf(pdf).sort((a, b) => endOf(a) - endOf(b));
  const stamps = documentStamps(pdf, all);
  const stored = readValidationData(source);
  const data: Partial<ValidationData>[] = [stored];
  const signatures = all
    .filter(({ isTimestamp }) => !isTimestamp)
    .map((signature): FoundSignature => {
      const found = orProblem(
        () => readSignature(pdf, signature, stored, data),
        (obstacle) => ({ problems: [obstacle], stamps: [] }),
      );
      const later = stamps.filter(({ end }) => end > endOf(signature));
      const place = { field: signature.fieldName, signedLength: endOf(signature) };
      return { format: 'PAdES', ...place, ...found, stamps: [...found.stamps, ...later] };
    });
  const [first] = signatures.filter(({ claim }) => claim);
  const loose = first?.signedLength && looseBytesIn(pdf, first.signedLength);
  return { signatures, stamps, data: mergeData(data), problems: loose ? [problem('unsigned-part', loose)] : [] };
}

/** What the signature carries is added to `data`. */
function readSignature(
  pdf: PdfDocument,
  signature: ExistingSignature,
  stored: ValidationData,
  data: Partial<ValidationData>[],
): Omit<FoundSignature, 'format'> {
  const { subFilter, contents, time } = signature;
  if (subFilter !== ACROBAT && subFilter !== 'ETSI.CAdES.detached') {
    throw new Obstacle('unsupported', `signatures of the kind ${JSON.stringify(subFilter ?? '')} are not supported`);
  }
  const signedData = readSignedData(contents);
  const [info, further] = signedData.signerInfos.map(readSignerInfo);
  if (!info || further) throw new Obstacle('malformed', 'it does not have exactly one signer');
  if (contentOf(signedData).content) throw new Obstacle('malformed', 'it holds another document than the PDF');
  const carried = dataIn(signedData);
  data.push(carried);
  const content = { type: oids.data, digest: digestsOf(() => signedPieces(pdf.source, signature)) };
  const certificates = readableCertificates([...carried.certificates, ...stored.certificates]);
  const { claim, problems, signedAt } = readSigner(info, certificates, content);

  const later = orProblem(
    () => {
      const revision = signedRevision(pdf, signature);
      return revision === pdf ? { problems: [], filledFields: [] } : checkLaterChanges(revision, pdf);
    },
    (obstacle) => ({ problems: [obstacle], filledFields: [] }),
  );
  // Acrobat's own kind of signature is older than the attribute that names the certificate.
  const isExcused = subFilter === ACROBAT && claim.namesCertificate === undefined;
  return {
    claim: isExcused ? { ...claim, namesCertificate: true } : claim,
    problems: [...problems, ...later.problems],
    warnings: isExcused ? ['It does not name its certificate, so another one for the same key would fit too.'] : [],
    signedAt: timeIn(time) ?? signedAt,
    stamps: signatureStamps(info),
    filledFields: later.filledFields,
  };
}

function documentStamps(pdf: PdfDocument, all: ExistingSignature[]): (FoundStamp & { end: number })[] {
  return all
    .filter(({ isTimestamp }) => isTimestamp)
    .map((signature) => {
      const revision = orProblem(
        () => signedRevision(pdf, signature),
        () => undefined,
      );
      const digest = digestsOf(() => signedPieces(pdf.source, signature));
      function imprint(hash: string): Buffer {
        if (!revision) throw new Obstacle('malformed', 'its byte range is not a whole revision of the PDF');
        return digest(hash);
      }
      const end = endOf(signature);
      // It is only asked about the stamps of signatures that it covers, and those lie within it.
      const covers = () => true;
      return { token: signature.contents, end, isArchive: !!revision?.dict(revision.catalog, 'DSS'), imprint, covers };
    });
}

function timeIn(text: string | undefined): Date | undefined {
  const [, year, month, day, hour, minute, second, zone = '+00', minutes = '00'] = PDF_DATE.exec(text ?? '') ?? [];
  return year ? dateOf(`${year}-${month}-${day}T${hour}:${minute}:${second}${zone}:${minutes}`) : undefined;
}
