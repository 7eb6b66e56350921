import { TAG } from '../asn1/der.ts';
import { cmsInDer } from '../cms/text-forms.ts';
import { looksLikeXml } from '../documents/xml/encodings.ts';
import type { Source } from '../pdf/reading/source.ts';
import { readCades } from './cms/cades.ts';
import { readJades } from './jws/jades.ts';
import { wholeOf } from './model/content.ts';
import type { SignedFile } from './model/found.ts';
import { readPades } from './pdf/pades.ts';
import { readXades } from './xml/xades.ts';

const START_BYTES = 1024;

/** A CMS or an XML signature may hold a PDF near its start, so those are told by their first character. */
export function isPdf(file: Source): boolean {
  const start = file.read(0, START_BYTES);
  return start.includes('%PDF-') && !looksLikeXml(start) && !/^[0{]/.test(start.toString('latin1'));
}

/**
 * The format step (ETSI EN 319 102-1, section 5.2.2), which also digests the content and compares a PDF's revisions.
 * `detached` is the document of a detached signature. It throws what `orProblem` takes.
 */
export function readSignedFile(file: Source, detached?: Source): SignedFile {
  if (isPdf(file)) return readPades(file);
  const bytes = wholeOf(file);
  if (looksLikeXml(bytes)) return readXades(bytes, detached);
  const der = cmsInDer(bytes);
  return der[0] === TAG.sequence ? readCades(der, detached) : readJades(bytes, detached);
}
