import * as z from 'zod/mini';
import { decodeBase64 } from '../../lib/basics/encoding.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { limits } from '../../lib/basics/limits.ts';
import { visibleTermsOf } from '../../lib/basics/visible-signature.ts';
import { readEnvelope, readFormat, readXmlProfile } from '../../lib/formats/documents/model/support.ts';
import { xmlProfileNames } from '../../lib/formats/documents/model/xml-profiles.ts';
import { readSignedProps } from '../../lib/formats/documents/properties/read.ts';
import type { mannerMembers, StatedManner } from '../../lib/signing/terms/manner.ts';
import { isObject, type Members } from '../http/body.ts';
import { type Aliases, withoutNulls } from '../http/input.ts';
import { pdfFields } from '../http/pdf-fields.ts';

// What `signDoc` and an approval for it both say of a file.

export const described = <Schema extends z.ZodMiniType>(schema: Schema, description: string) =>
  schema.check(z.describe(description)) as Schema;

const signedProp = z.object({ attribute_name: z.string(), attribute_value: z.optional(z.string()) });

/** Every member that changes what a signature adds or says belongs here, so that an approval binds it. */
export const mannerFields = {
  signature_format: described(z.string(), '`P`, `C`, `X` or `J`.'),
  signed_envelope_property: described(z.optional(z.string()), "`info` lists each format's, the default first."),
  signed_props: z.optional(z.array(signedProp).check(z.maxLength(limits.listEntries))),
  xmlProfile: described(
    z.optional(z.string()),
    `For an enveloped XAdES: ${xmlProfileNames.join(', ')}. The default follows the root element.`,
  ),
  ...pdfFields,
} satisfies Record<(typeof mannerMembers)[keyof typeof mannerMembers], z.ZodMiniType>;

export const mannerEntry = z.object(mannerFields);

export const mannerSpellings: Aliases = {
  signature_format: ['signatureFormat'],
  signed_envelope_property: ['signedEnvelopeProperty'],
  signed_props: ['signedProps'],
};

export function withPlainProps(entry: Members): Members {
  const { signed_props: props } = entry;
  if (!Array.isArray(props)) return entry;
  return { ...entry, signed_props: props.map((prop) => (isObject(prop) ? withoutNulls(prop) : prop)) };
}

export function readManner(entry: z.output<typeof mannerEntry>): StatedManner {
  const { signed_envelope_property: envelope, signed_props: props = [], xmlProfile } = entry;
  return {
    format: readFormat(entry.signature_format),
    envelope: envelope ? readEnvelope(envelope) : undefined,
    properties: readSignedProps(props),
    xmlProfile: xmlProfile ? readXmlProfile(xmlProfile) : undefined,
    field: entry.field,
    visible: visibleTermsOf(entry.visible),
  };
}

export function readDocument(base64: string, label: string): Buffer {
  // MIME encoders, and the base64 command, break their output into lines.
  const document = decodeBase64(base64) ?? decodeBase64(base64.replace(/[\r\n]+/g, ''));
  if (document) return document;
  throw new Refusal('document_encoding', `Invalid parameter ${label}: it is not base64`);
}

export function checkTotalSize(documents: Buffer[], advice: string): void {
  if (documents.reduce((sum, { length }) => sum + length, 0) <= limits.documentBytes) return;
  throw new Refusal('too_large', `The documents are larger than ${limits.documentBytes} bytes together. ${advice}`);
}
