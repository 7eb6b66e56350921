import { Refusal } from '../../basics/errors.ts';
import type { Source } from '../pdf/reading/source.ts';
import { listSignatures } from '../pdf/structure/signatures.ts';
import { checkProperties, checkText } from './check-properties.ts';
import { sourceOf } from './model/content.ts';
import type { Job } from './model/draft.ts';
import { unfitAlgorithm, unfitDocument, unfitEnvelope, unfitLevel } from './model/refusals.ts';
import {
  type Envelope,
  type Format,
  formatNames,
  formats,
  type Level,
  levels,
  oneOf,
  readXmlProfile,
} from './model/support.ts';
import type { DocumentRequest, DocumentServices } from './types.ts';

type Circumstances = Pick<Job, 'signer' | 'time' | 'warn'>;

/** The checks that all formats share. Each format adds its own as it reads the document. */
export function checkRequest(request: DocumentRequest, services: DocumentServices, given: Circumstances): Job {
  const { signer } = given;
  const { format, level = 'B-B', algorithm, properties = {}, name = 'document', pdf } = request;
  if (!formatNames.includes(format)) {
    throw new Refusal('invalid_parameter', `the format must be ${oneOf(formatNames)}`, { field: 'signature_format' });
  }
  if ((algorithm.scheme === 'ecdsa') !== (signer.curveBytes !== undefined)) {
    throw unfitAlgorithm(`the signature algorithm does not fit an ${signer.curveBytes ? 'EC' : 'RSA'} key`);
  }
  const subject = subjectOf(request);
  checkLevel(format, level, subject, services);
  checkProperties(properties, format);
  checkText('name', name);
  if ((pdf?.field ?? pdf?.appearance) !== undefined && !(format === 'PAdES' && subject.source)) {
    throw unfitDocument('only a PDF that is signed as PAdES has a signature field or a visible signature');
  }
  const envelope = envelopeOf(request, subject);
  const xmlProfile = request.xmlProfile === undefined ? undefined : readXmlProfile(String(request.xmlProfile));
  if (xmlProfile && envelope !== 'Enveloped') throw unfitDocument('only an Enveloped XAdES has an XML profile');
  const stampHash = services.timestamp?.onlyHash ?? algorithm.hash;
  return { format, level, envelope, algorithm, stampHash, subject, properties, name, pdf, xmlProfile, ...given };
}

function subjectOf(request: DocumentRequest): Job['subject'] {
  if ('document' in request) {
    const source = sourceOf(request.document);
    if (source.length === 0) throw unfitDocument('it is empty');
    return { source };
  }
  const { digest, algorithm } = request;
  if (digest.length === algorithm.hash.bytes) return { digest: Buffer.from(digest) };
  const message = `it has ${digest.length} bytes, ${algorithm.hash.name} has ${algorithm.hash.bytes}`;
  throw new Refusal('hash_length', message, { field: 'documentDigests' });
}

function checkLevel(format: Format, level: Level, { source }: Job['subject'], { timestamp }: DocumentServices): void {
  if (!levels.includes(level)) throw unfitLevel(`the level must be ${oneOf(levels)}`);
  if (level !== 'B-B' && !timestamp)
    throw unfitLevel(`${level} needs a time stamp, and the service has no source of them`);
  if (!source && !formats[format].digestLevels.includes(level)) {
    throw unfitLevel(`${format} ${level} cannot be made from a digest, as its archive time stamp covers the document`);
  }
}

function envelopeOf({ format, envelope }: DocumentRequest, { source }: Job['subject']): Envelope {
  const { envelopes } = formats[format];
  if (envelope && !envelopes.includes(envelope)) {
    throw unfitEnvelope(`${format} cannot be ${envelope}. It can be ${oneOf(envelopes)}`);
  }
  // Whoever sends the digest of a PDF has already decided whether the signature certifies it.
  if (!source) return format === 'PAdES' ? 'Detached' : (envelope ?? 'Detached');
  if (envelope) return envelope;
  return format === 'PAdES' && isSigned(source) ? 'Revision' : envelopes[0];
}

/** A signature's byte range stands in the file as plain text, so most files need not be parsed to tell. */
function isSigned(pdf: Source): boolean {
  if (pdf.isInMemory && !pdf.read(0, pdf.length).includes('/ByteRange')) return false;
  return listSignatures(pdf).length > 0;
}
