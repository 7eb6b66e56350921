import { charge } from '../../../basics/work-budget.ts';
import { octetsOf, readDer, readOr } from '../../asn1/der-reader.ts';
import { oids, sealingAttributes } from '../../asn1/oids.ts';
import { contentOf, readSignedData, type SignedData, unsignedData } from '../../cms/signed-data.ts';
import { readSignerInfo, valuesOf } from '../../cms/signer-info.ts';
import { cmsInDer } from '../../cms/text-forms.ts';
import { bytesSource } from '../../pdf/reading/source.ts';
import { signedAttributes } from '../cms/attributes.ts';
import { archiveCms, writeCms } from '../cms/cms.ts';
import { hashContent, wholeDocument } from '../model/content.ts';
import type { Draft, Job } from '../model/draft.ts';
import { documentLimits } from '../model/limits.ts';
import { unfitDocument, unfitLevel } from '../model/refusals.ts';

interface Container {
  container: SignedData;
  contentDigest: Buffer;
  /** Of the content too, but with the hash of the time stamps. */
  archivedDigest: Buffer;
  detached: boolean;
}

export function draftCades(job: Job): Draft {
  const { container, contentDigest, archivedDigest, detached } = containerFor(job);
  const cms = {
    job,
    container,
    signedAttributes: signedAttributes(job.signer, contentDigest, job.properties, job.time),
  };
  return {
    detached,
    signedBytes: cms.signedAttributes,
    contentDigest,
    stampedBytes: (signature) => signature,
    write: (evidence) => bytesSource(writeCms(cms, evidence)),
    archive: (evidence) => archiveCms(cms, evidence, archivedDigest),
  };
}

function containerFor(job: Job): Container {
  const { envelope, subject } = job;
  if (envelope === 'Detached') {
    const digests = subject.source ? digestsOf(subject.source.pieces(), job) : digestAlone(subject.digest, job);
    return { container: unsignedData(), ...digests, detached: true };
  }
  const document = wholeDocument(job);
  if (envelope === 'Attached')
    return { container: unsignedData(document), ...digestsOf([document], job), detached: false };
  return readOr(
    () => existingContainer(cmsInDer(document), job),
    () =>
      unfitDocument(
        'Parallel adds a signer to a CMS signature in DER, base64 or PEM, and this is none. Sign it as Attached',
      ),
  );
}

function digestsOf(pieces: Iterable<Uint8Array>, job: Job) {
  const { digest, digestWith } = hashContent(job, pieces);
  return { contentDigest: digest, archivedDigest: digestWith('') };
}

function digestAlone(digest: Buffer, { level, algorithm, stampHash }: Job) {
  if (level !== 'B-LTA' || stampHash === algorithm.hash) return { contentDigest: digest, archivedDigest: digest };
  const { name } = stampHash;
  throw unfitLevel(
    `B-LTA needs the content's ${name} digest, as the time-stamp service takes no other. Sign with ${name}`,
  );
}

function existingContainer(document: Buffer, job: Job): Container {
  const { hash } = job.algorithm;
  const container = readSignedData(document);
  const { digestAlgorithms, certificates, revocations, signerInfos } = container;
  const members = [digestAlgorithms, certificates, revocations, signerInfos].flat().length;
  if (members > documentLimits.cmsMembers) {
    throw unfitDocument(`the CMS signature has more than ${documentLimits.cmsMembers} signers, certificates and CRLs`);
  }
  // They are sorted and written again once the key has signed, when a refusal would come late.
  charge('object', members);
  const { type, content } = contentOf(container);
  const signers = signerInfos.map(readSignerInfo);
  if (readDer(document).bytes.length < document.length) throw unfitDocument('other data follows the CMS signature');
  if (type !== oids.data) throw unfitDocument(`the CMS signature's content is of the type ${type}, not plain data`);
  if (signers.some(({ unsignedAttributes }) => unsignedAttributes.some(({ oid }) => sealingAttributes.includes(oid)))) {
    throw unfitDocument('another signer would break the older kind of archive time stamp that the CMS signature has');
  }
  if (content) return { container, ...digestsOf([content], job), detached: false };

  const [stated, ...others] = signers
    .filter(({ hashOid }) => hashOid === hash.oid)
    .flatMap((signer) => valuesOf(signer.signedAttributes, oids.messageDigest).map(octetsOf));
  if (stated?.length !== hash.bytes || others.some((other) => !other.equals(stated))) {
    throw unfitDocument(`the CMS signature is detached, and does not state one ${hash.name} digest of its content`);
  }
  return { container, ...digestAlone(stated, job), detached: true };
}
