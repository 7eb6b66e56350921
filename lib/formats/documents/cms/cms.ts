import * as der from '../../asn1/der.ts';
import { distinct } from '../../asn1/distinct.ts';
import { oids } from '../../asn1/oids.ts';
import { attribute, attributesOf } from '../../cms/attributes.ts';
import { contentOf, encapsulate, readSignedData, type SignedData, writeSignedData } from '../../cms/signed-data.ts';
import { readSignerInfo, signerFields, writeSignerInfo } from '../../cms/signer-info.ts';
import { bytesSource } from '../../pdf/reading/source.ts';
import { digestOf } from '../model/content.ts';
import type { AwaitingTimestamp, Evidence, Job } from '../model/draft.ts';

const OPEN_LENGTH = 0x80;

/** One signature that is to be added to `container`, which may hold others. */
export interface CmsDraft {
  job: Pick<Job, 'signer' | 'algorithm' | 'stampHash'>;
  container: SignedData;
  signedAttributes: Buffer;
}

export function writeCms(draft: CmsDraft, evidence: Evidence, archiveTimestamp?: Buffer): Buffer {
  const { job, container } = draft;
  const unsigned = attributesOf({
    [oids.signatureTimestamp]: signatureTimestamp(evidence),
    [oids.archiveTimestampV3]: archiveTimestamp,
  });
  const hashes = [job.algorithm.hash, ...(archiveTimestamp ? [job.stampHash] : [])];
  return writeSignedData({
    ...container,
    ...validationFields(draft, evidence),
    digestAlgorithms: [...container.digestAlgorithms, ...hashes.map(({ oid }) => der.algorithm(oid))],
    signerInfos: [...container.signerInfos, writeSignerInfo(fieldsOfSigner(draft, evidence), unsigned)],
  });
}

function fieldsOfSigner({ job, signedAttributes }: CmsDraft, { signature }: Evidence): Buffer {
  return signerFields(job.signer.certificate, job.algorithm, signedAttributes, signature);
}

/**
 * Validators disagree on the hash of a token with BER's open lengths: some take it as it stands, and some as DER.
 * So its frame is written anew, while all that the service signed keeps its bytes.
 */
function signatureTimestamp({ timestamp }: Evidence): Buffer | undefined {
  if (timestamp?.[1] !== OPEN_LENGTH) return timestamp;
  const data = readSignedData(timestamp);
  const { type, content } = contentOf(data);
  return writeSignedData({ ...data, encapsulated: encapsulate(type, content) });
}

function validationFields({ job, container }: CmsDraft, { validation }: Evidence) {
  const { certificates = [], crls = [], ocspResponses = [] } = validation ?? {};
  const responses = ocspResponses.map((response) => der.tagged(1, der.oid(oids.ocspResponse), response));
  return {
    certificates: distinct([...container.certificates, ...job.signer.chain, ...certificates]),
    revocations: distinct([...container.revocations, ...crls, ...responses]),
  };
}

/**
 * An archive time stamp of version 3 (ETSI EN 319 122-1, section 5.5). It covers an index of the hashes of all that is
 * unsigned, so that more signers and more data can be added later. The index travels inside the token.
 */
export function archiveCms(draft: CmsDraft, evidence: Evidence, contentDigest: Buffer): AwaitingTimestamp {
  const hash = draft.job.stampHash;
  const { certificates, revocations } = validationFields(draft, evidence);
  const timestamp = signatureTimestamp(evidence);
  const unsigned = timestamp ? [Buffer.concat([der.oid(oids.signatureTimestamp), timestamp])] : [];
  const hashesOf = (values: Buffer[]) => der.sequence(...values.map((value) => der.octets(digestOf(hash, value))));
  const index = der.sequence(der.algorithm(hash.oid), ...[certificates, revocations, unsigned].map(hashesOf));
  return {
    digest: digestOf(hash, der.oid(oids.data), contentDigest, fieldsOfSigner(draft, evidence), index),
    embed: (token) => bytesSource(writeCms(draft, evidence, withHashIndex(token, index))),
  };
}

function withHashIndex(token: Buffer, index: Buffer): Buffer {
  const data = readSignedData(token);
  const signerInfos = data.signerInfos.map(readSignerInfo).map(({ fields, unsignedAttributes }) => {
    const present = unsignedAttributes.map(({ bytes }) => bytes);
    return writeSignerInfo(fields, [...present, attribute(oids.hashIndexV3, index)]);
  });
  return writeSignedData({ ...data, signerInfos });
}
