import { octetsOf, readDer, readOr } from '../../asn1/der-reader.ts';
import { oids, sealingAttributes } from '../../asn1/oids.ts';
import { contentOf, readSignedData, type SignedData, unsignedData } from '../../cms/signed-data.ts';
import { readSignerInfo, valuesOf } from '../../cms/signer-info.ts';
import { bytesSource } from '../../pdf/reading/source.ts';
import { signedAttributes } from '../cms/attributes.ts';
import { archiveCms, writeCms } from '../cms/cms.ts';
import { digestOf, hashSubject, wholeDocument } from '../model/content.ts';
import type { Draft, Job } from '../model/draft.ts';
import { documentLimits } from '../model/limits.ts';
import { unfitDocument } from '../model/refusals.ts';

interface Container {
  container: SignedData;
  contentDigest: Buffer;
  detached: boolean;
}

export function draftCades(job: Job): Draft {
  const { container, contentDigest, detached } = containerFor(job);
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
    archive: (evidence) => archiveCms(cms, evidence, contentDigest),
  };
}

function containerFor(job: Job): Container {
  if (job.envelope === 'Detached') {
    return { container: unsignedData(), contentDigest: hashSubject(job).digest, detached: true };
  }
  const document = wholeDocument(job);
  if (job.envelope === 'Attached') {
    return {
      container: unsignedData(document),
      contentDigest: digestOf(job.algorithm.hash, document),
      detached: false,
    };
  }
  return readOr(
    () => existingContainer(document, job),
    () => unfitDocument('Parallel adds a signer to a CMS signature in DER, and this is none. Sign it as Attached'),
  );
}

function existingContainer(document: Buffer, { algorithm: { hash } }: Job): Container {
  const container = readSignedData(document);
  const { digestAlgorithms, certificates, revocations, signerInfos } = container;
  if ([digestAlgorithms, certificates, revocations, signerInfos].flat().length > documentLimits.cmsMembers) {
    throw unfitDocument(`the CMS signature has more than ${documentLimits.cmsMembers} signers, certificates and CRLs`);
  }
  const { type, content } = contentOf(container);
  const signers = signerInfos.map(readSignerInfo);
  if (readDer(document).bytes.length < document.length) throw unfitDocument('other data follows the CMS signature');
  if (type !== oids.data) throw unfitDocument(`the CMS signature's content is of the type ${type}, not plain data`);
  if (signers.some(({ unsignedAttributes }) => unsignedAttributes.some(({ oid }) => sealingAttributes.includes(oid)))) {
    throw unfitDocument('another signer would break the older kind of archive time stamp that the CMS signature has');
  }
  if (content) return { container, contentDigest: digestOf(hash, content), detached: false };

  const [stated, ...others] = signers
    .filter(({ hashOid }) => hashOid === hash.oid)
    .flatMap((signer) => valuesOf(signer.signedAttributes, oids.messageDigest).map(octetsOf));
  if (stated?.length !== hash.bytes || others.some((other) => !other.equals(stated))) {
    throw unfitDocument(`the CMS signature is detached, and does not state one ${hash.name} digest of its content`);
  }
  return { container, contentDigest: stated, detached: true };
}
