import { toBase64 } from '../../basics/encoding.ts';
import { invalidParameter } from '../../basics/errors.ts';
import { checkProperties } from '../../formats/documents/check-properties.ts';
import type { SignedProperties } from '../../formats/documents/model/properties.ts';
import { type Envelope, formats, oneOf } from '../../formats/documents/model/support.ts';
import { withProfileDefaults, xmlProfileNames, xmlProfiles } from '../../formats/documents/model/xml-profiles.ts';
import type { FileKind, Manner } from '../../records/items/document-terms.ts';
import { looksLikeSignedPdf, rootOf } from './glance.ts';

/** A manner as a client states it, in an approval or in `signDoc`. */
export type StatedManner = Omit<Manner, 'envelope' | 'properties'> & {
  envelope?: Envelope;
  properties: SignedProperties;
};

/** What the API calls each part of a manner. */
export const mannerMembers = {
  format: 'signature_format',
  envelope: 'signed_envelope_property',
  xmlProfile: 'xmlProfile',
  properties: 'signed_props',
  field: 'field',
  visible: 'visible',
} as const satisfies Record<keyof Manner, string>;

/**
 * Fills in the defaults, in the same way for the page and for `signDoc`. They follow the file only where the page has
 * it, so that the same members always come to the same manner.
 */
export function settle(stated: StatedManner, shownFile: Buffer | undefined): Manner {
  const { format, field, visible } = stated;
  const isSignedPdf = format === 'PAdES' && shownFile && looksLikeSignedPdf(shownFile);
  const envelope = stated.envelope ?? (isSignedPdf ? 'Revision' : formats[format].envelopes[0]);
  const xmlProfile = stated.xmlProfile ?? (envelope === 'Enveloped' ? usualProfile(shownFile) : undefined);
  const { policy, ...texts } = xmlProfile ? withProfileDefaults(xmlProfile, stated.properties) : stated.properties;
  const properties = { ...texts, policy: policy && { ...policy, digest: toBase64(policy.digest) } };
  return { format, envelope, xmlProfile, properties, field, visible };
}

function usualProfile(file: Buffer | undefined) {
  const root = file ? rootOf(file) : '';
  return xmlProfileNames.find((name) => xmlProfiles[name].roots?.test(root)) ?? 'plain';
}

/** Refuses, before a person is asked, what `signDoc` would refuse whatever the file holds. */
export function checkManner(stated: StatedManner, { format, envelope, xmlProfile, field, visible }: Manner): void {
  const { envelopes } = formats[format];
  if (!envelopes.includes(envelope)) {
    throw invalidParameter(mannerMembers.envelope, `${format} cannot be ${envelope}. It can be ${oneOf(envelopes)}`);
  }
  if (xmlProfile && envelope !== 'Enveloped') throw invalidParameter('xmlProfile', 'only an Enveloped XAdES has one');
  if ((field || visible) && format !== 'PAdES')
    throw invalidParameter(field ? 'field' : 'visible', 'only PAdES has it');
  checkProperties(stated.properties, format);
}

export function checkKindSuits({ format, envelope }: Manner, kind: FileKind): void {
  const refuse = (cause: string) => invalidParameter('document', cause);
  if (format === 'PAdES' && kind !== 'pdf') throw refuse('it is not a PDF, which PAdES needs');
  if (envelope === 'Enveloped' && kind !== 'xml') throw refuse('it is not XML, which an Enveloped XAdES needs');
  if (envelope === 'Parallel' && (kind === 'pdf' || kind === 'xml')) {
    throw refuse(`Parallel adds a signer to a signature, and this opens as ${kind.toUpperCase()}`);
  }
}
