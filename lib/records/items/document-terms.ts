import type { VisibleTerms } from '../../basics/visible-signature.ts';
import type { Envelope, Format, XmlProfileName } from '../../formats/documents/model/names.ts';
import type { Policy, SignedProperties } from '../../formats/documents/model/properties.ts';

export type FileKind = 'pdf' | 'xml' | 'text' | 'other';

/** All that a signature adds to a file or says about it, with every default filled in. */
export interface Manner {
  format: Format;
  envelope: Envelope;
  /** A policy's digest is in base64. */
  properties: Omit<SignedProperties, 'policy'> & { policy?: Omit<Policy, 'digest'> & { digest: string } };
  xmlProfile?: XmlProfileName;
  field?: string;
  visible?: VisibleTerms;
}

/** What the approval page said of one whole file. */
export interface DocumentTerms extends Manner {
  label?: string;
  /** There if the page offered the file itself. */
  shown?: { kind: FileKind; length: number };
}

/** Terms are stored as text: DynamoDB keeps neither the order of members nor every number, and a passkey signs both. */
export function writeTerms(terms: object | null): string | null {
  return terms && JSON.stringify(terms);
}

export function readTerms(text: string | null | undefined): DocumentTerms | undefined {
  return text ? JSON.parse(text) : undefined;
}
