import { bytesSource } from '../../pdf/reading/source.ts';
import { digestOf, type HashedContent, hashContent, hashSubject, wholeDocument } from '../model/content.ts';
import type { Draft, Evidence, Job } from '../model/draft.ts';
import { plainSignature } from '../model/signer.ts';
import { protectedHeader, timestampComponent, unsignedComponents } from './header.ts';
import { type Jws, readJwsToJoin } from './read-jws.ts';

interface Packaging extends Jws {
  contentDigest: Buffer;
  /** What an archive time stamp starts with: the payload's text, or the content if it is detached. */
  archived: HashedContent;
}

export function draftJades(job: Job): Draft {
  const { payload, signatures, contentDigest, archived } = packagingOf(job);
  const detached = payload === undefined;
  const header = protectedHeader(job, detached ? contentDigest : undefined);
  const encode = (signature: Buffer) => plainSignature(job.signer, signature).toString('base64url');

  function write({ signature }: Evidence, etsiU: string[]) {
    // The compact form has no place for a time stamp or for a second signer.
    const isCompact = job.envelope === 'Attached' && etsiU.length === 0;
    const own = { protected: header, ...(etsiU.length > 0 && { header: { etsiU } }), signature: encode(signature) };
    const text = isCompact
      ? `${header}.${payload}.${own.signature}`
      : JSON.stringify({ payload, signatures: [...signatures, own] });
    return bytesSource(Buffer.from(text));
  }

  /** ETSI TS 119 182-1, section 5.3.6. */
  function archive(evidence: Evidence) {
    const etsiU = unsignedComponents(job, evidence);
    return {
      digest: archived.digestWith(`.${header}.${encode(evidence.signature)}.${etsiU.join('')}`),
      embed: (token: Buffer) => write(evidence, [...etsiU, timestampComponent('arcTst', token)]),
    };
  }

  return {
    detached,
    signedBytes: Buffer.from(`${header}.${payload ?? ''}`),
    contentDigest,
    stampedBytes: (signature) => Buffer.from(encode(signature)),
    write: (evidence) => write(evidence, unsignedComponents(job, evidence)),
    archive,
  };
}

function packagingOf(job: Job): Packaging {
  if (job.envelope === 'Detached') {
    const archived = hashSubject(job);
    return { signatures: [], contentDigest: archived.digest, archived };
  }
  const { hash } = job.algorithm;
  const document = wholeDocument(job);
  const jws =
    job.envelope === 'Parallel' ? readJwsToJoin(document) : { payload: document.toString('base64url'), signatures: [] };
  const contentDigest = digestOf(hash, Buffer.from(jws.payload, 'base64url'));
  return { ...jws, contentDigest, archived: hashContent(job, [jws.payload]) };
}
