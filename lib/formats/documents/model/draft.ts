import type { HashAlgorithm, SignatureAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import type { Source } from '../../pdf/reading/source.ts';
import type { SignatureOptions } from '../../pdf/signing/prepare.ts';
import type { ValidationData } from '../../revocation/types.ts';
import type { Envelope, Format, Level, XmlProfileName } from './names.ts';
import type { SignedProperties } from './properties.ts';
import type { Signer } from './signer.ts';

export type PdfOptions = Pick<SignatureOptions, 'field' | 'appearance'>;

/** A request that has been checked, with its defaults filled in. */
export interface Job {
  format: Format;
  level: Level;
  envelope: Envelope;
  algorithm: SignatureAlgorithm;
  /** The hash of what is time-stamped. */
  stampHash: HashAlgorithm;
  subject: { source: Source } | { source?: undefined; digest: Buffer };
  properties: SignedProperties;
  name: string;
  pdf: PdfOptions | undefined;
  xmlProfile: XmlProfileName | undefined;
  signer: Signer;
  time: Date;
  /** Says what is done but probably not wanted. As with a refusal, the document's label is put in front. */
  warn(sentence: string): void;
}

/** What goes into a signature once the key has signed. Each level adds one member. */
export interface Evidence {
  /** As KMS gives it, so ECDSA is in DER. */
  signature: Buffer;
  timestamp?: Buffer;
  validation?: ValidationData;
}

export interface AwaitingTimestamp {
  digest: Buffer;
  embed(token: Buffer): Source;
}

/** One document in one format, ready for its signature. A format knows only bytes: `finish.ts` asks the services. */
export interface Draft {
  detached: boolean;
  signedBytes: Buffer;
  contentDigest: Buffer;
  xmlProfile?: XmlProfileName | undefined;
  /** What the signature time stamp covers. */
  stampedBytes(signature: Buffer): Buffer;
  write(evidence: Evidence): Source;
  /** As `write`, with a place for an archive time stamp. */
  archive(evidence: Evidence): AwaitingTimestamp;
}
