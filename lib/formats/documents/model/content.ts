import { createHash, type Hash } from 'node:crypto';
import type { HashAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import { allBytes, bytesSource, type Source } from '../../pdf/reading/source.ts';
import type { Job } from './draft.ts';
import { documentLimits } from './limits.ts';
import { unfitDocument, unfitEnvelope } from './refusals.ts';

/** A PDF, or the content of a detached signature, is read from a `Source` in pieces and never held whole. */
export type Content = Uint8Array | Source;

export function sourceOf(content: Content): Source {
  return content instanceof Uint8Array ? bytesSource(content) : content;
}

/** A hash that has taken in the parts, and can take more. Text counts as UTF-8. */
export function hashing(hash: HashAlgorithm, parts: Iterable<Uint8Array | string>): Hash {
  const state = createHash(hash.name);
  for (const part of parts) state.update(part);
  return state;
}

export function digestOf(hash: HashAlgorithm, ...parts: (Uint8Array | string)[]): Buffer {
  return hashing(hash, parts).digest();
}

export interface HashedContent {
  digest: Buffer;
  /** The hash of the content followed by more, which is what an archive time stamp covers in XAdES and JAdES. */
  digestWith(more: string): Buffer;
}

/** Reads the content once, so that a file which changes later cannot give a signature that is half about each. */
export function hashContent(
  { algorithm, level, stampHash }: Job,
  pieces: Iterable<Uint8Array | string>,
): HashedContent {
  const signed = createHash(algorithm.hash.name);
  const stamped = level === 'B-LTA' && stampHash !== algorithm.hash ? createHash(stampHash.name) : signed;
  for (const piece of pieces) {
    signed.update(piece);
    if (stamped !== signed) stamped.update(piece);
  }
  return { digest: signed.copy().digest(), digestWith: (more) => stamped.copy().update(more).digest() };
}

export function hashSubject(job: Job): HashedContent {
  const { subject } = job;
  if (subject.source) return hashContent(job, subject.source.pieces());
  return {
    digest: subject.digest,
    digestWith() {
      throw new Error('An archive time stamp was asked for a digest, which checkRequest refuses.');
    },
  };
}

/** The whole document, for the envelopes that have to hold it in memory. */
export function wholeDocument({ subject: { source }, envelope }: Job): Buffer {
  if (!source) throw unfitEnvelope(`${envelope} needs the document itself, and a digest can only be Detached`);
  if (source.length > documentLimits.embeddedBytes) {
    const most = `${documentLimits.embeddedBytes / 1024 / 1024} MiB`;
    throw unfitDocument(`${envelope} takes a document of at most ${most}. Sign it as Detached, which has no limit`);
  }
  return allBytes(source);
}

/** Text that starts with a byte order mark of UTF-16, or with an ASCII character in two bytes. */
export function isUtf16(bytes: Buffer): boolean {
  return /^(fffe|feff|00[2-7].|[2-7].00)/.test(bytes.toString('hex', 0, 2));
}
