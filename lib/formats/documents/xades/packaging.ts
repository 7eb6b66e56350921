import { type HashedContent, hashContent, hashSubject, wholeDocument } from '../model/content.ts';
import type { Job } from '../model/draft.ts';
import type { XmlProfileName } from '../model/names.ts';
import { canonical } from '../xml/canonical.ts';
import type { XmlElement } from '../xml/tree.ts';
import { envelop } from './enveloped.ts';
import { BASE64, ds, ENVELOPED, EXCLUSIVE_C14N } from './names.ts';

/** How a signature refers to its content, and where it goes. */
export interface Packaging {
  uri: string;
  transforms: string[];
  /** Of the content after the transforms. */
  content: HashedContent;
  mimeType: string;
  /** The content, if the signature holds it. */
  object?: XmlElement;
  xmlProfile?: XmlProfileName;
  place(signature: XmlElement): Buffer;
}

const ANY_BYTES = 'application/octet-stream';
const alone = (signature: XmlElement) => Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n${canonical(signature)}`);

export function packagingOf(job: Job, id: string): Packaging {
  if (job.envelope === 'Enveloped') {
    return { uri: '', transforms: [ENVELOPED, EXCLUSIVE_C14N], mimeType: 'text/xml', ...envelop(job) };
  }
  if (job.envelope === 'Detached') {
    const uri = encodeURIComponent(job.name);
    return { uri, transforms: [], content: hashSubject(job), mimeType: ANY_BYTES, place: alone };
  }
  // In base64 even XML keeps every byte, whatever its encoding.
  const document = wholeDocument(job);
  const object = ds('Object', { Encoding: BASE64, Id: `${id}-content` }, document.toString('base64'));
  const content = hashContent(job, [document]);
  return { uri: `#${id}-content`, transforms: [BASE64], content, mimeType: ANY_BYTES, object, place: alone };
}
