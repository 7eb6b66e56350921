import type { SignatureAlgorithm } from '../../basics/algorithms/algorithms.ts';
import type { OutsideCall } from '../../basics/outside-call.ts';
import type { Patience } from '../../basics/patience.ts';
import type { Source } from '../pdf/reading/source.ts';
import type { TimestampSource } from '../timestamps/client.ts';
import type { Content } from './model/content.ts';
import type { PdfOptions } from './model/draft.ts';
import type { XmlProfileName } from './model/names.ts';
import type { SignedProperties } from './model/properties.ts';
import type { Envelope, Format, Level } from './model/support.ts';

export type { Content, SignedProperties };

export type DocumentRequest = ({ document: Content } | { digest: Uint8Array }) & {
  format: Format;
  /** @default 'B-B' */
  level?: Level | undefined;
  /** The default is `Detached` for a digest, `Revision` for a signed PDF, and otherwise the format's first. */
  envelope?: Envelope | undefined;
  /** Its hash is also that of `digest`, of the content and, if their source allows, of the time stamps. */
  algorithm: SignatureAlgorithm;
  properties?: SignedProperties | undefined;
  /** The file name by which a detached XAdES or JAdES signature refers to its content. */
  name?: string | undefined;
  /** What an error calls this document. */
  label?: string | undefined;
  pdf?: PdfOptions | undefined;
  /** For an enveloped XAdES. The default follows the root element. */
  xmlProfile?: XmlProfileName | undefined;
};

export interface DocumentServices {
  /** Without it, only B-B can be reached. */
  timestamp?: TimestampSource | undefined;
  /** How revocation data is fetched. */
  call?: OutsideCall | undefined;
  /** Without it, the first failure of a service ends the batch. */
  patience?: Patience | undefined;
  signal?: AbortSignal | undefined;
}

export interface PreparedDocument {
  format: Format;
  level: Level;
  envelope: Envelope;
  /** The output will be a signature alone. */
  detached: boolean;
  algorithm: SignatureAlgorithm;
  /** What the key must sign: the hash of `signedBytes`. */
  digest: Buffer;
  /** The signed attributes, the SignedInfo or the JWS signing input. That of an attached JAdES holds the document. */
  signedBytes: Uint8Array;
  /** The hash of the content that `signedBytes` vouch for. In a PDF that is its byte range. */
  contentDigest: Buffer;
  /** Of an enveloped XAdES: the one that was asked for, or that its root element chose. */
  xmlProfile: XmlProfileName | undefined;
}

export interface SignedDocument {
  /** The output is a signature alone, not the document with its signature. */
  detached: boolean;
  output: Source;
}
