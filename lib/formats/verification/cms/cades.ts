import { readDer } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import type { CertificateFacts } from '../../certificates/reading/certificate-facts.ts';
import { contentOf, readSignedData } from '../../cms/signed-data.ts';
import { readSignerInfo, valuesOf } from '../../cms/signer-info.ts';
import { bytesSource, type Source } from '../../pdf/reading/source.ts';
import { digestsOf, wholeOf } from '../model/content.ts';
import { type FoundSignature, readableCertificates, type SignedFile } from '../model/found.ts';
import { Obstacle, orProblem, problem } from '../model/problems.ts';
import { dataIn } from './carried-data.ts';
import { type CmsContent, readSigner } from './signer.ts';
import { archiveStamps, signatureStamps } from './stamps.ts';

const DEEPEST_COUNTERSIGNATURE = 16;

export function readCades(file: Buffer, detached: Source | undefined): SignedFile {
  const signedData = readSignedData(file);
  const data = dataIn(signedData);
  const certificates = readableCertificates(data.certificates);
  const { type, content: attached } = contentOf(signedData);
  const content = cmsContent(type, attached ? bytesSource(attached) : detached);
  const signatures = signedData.signerInfos.flatMap((info) => withCountersignatures(info, certificates, content, 0));
  for (const { claim, isCountersignature } of signatures) {
    if (claim && attached && !isCountersignature) claim.originals = () => [attached];
  }
  // Transfers pad binary files with zeros or a line break.
  const hasMore = /[^\0\t\n\r ]/.test(file.toString('latin1', readDer(file).bytes.length));
  return { signatures, data, problems: hasMore ? [problem('unsigned-part', 'other data follows the signature')] : [] };
}

export function cmsContent(type: string | undefined, source: Source | undefined): CmsContent {
  return source ? { type, digest: digestsOf(() => source.pieces()), whole: () => wholeOf(source) } : { type };
}

function withCountersignatures(
  signerInfo: Buffer,
  certificates: CertificateFacts[],
  content: CmsContent,
  depth: number,
): FoundSignature[] {
  if (depth > DEEPEST_COUNTERSIGNATURE) throw new Obstacle('unsupported', 'its countersignatures are nested too deep');
  const info = readSignerInfo(signerInfo);
  const signer = orProblem<Pick<FoundSignature, 'problems'>>(
    () => readSigner(info, certificates, content),
    (found) => ({ problems: [found] }),
  );
  const stamps = [...signatureStamps(info), ...archiveStamps(info, content)];
  const countersigned = cmsContent(undefined, bytesSource(info.signature));
  return [
    { format: 'CAdES', ...signer, stamps, isCountersignature: depth > 0 },
    ...valuesOf(info.unsignedAttributes, oids.countersignature).flatMap(({ bytes }) =>
      withCountersignatures(bytes, certificates, countersigned, depth + 1),
    ),
  ];
}
