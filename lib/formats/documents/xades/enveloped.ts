import { hashContent, wholeDocument } from '../model/content.ts';
import type { Job } from '../model/draft.ts';
import type { XmlProfileName } from '../model/names.ts';
import { unfitDocument, unfitProperty } from '../model/refusals.ts';
import { oneOf } from '../model/support.ts';
import { xmlProfileNames, xmlProfiles } from '../model/xml-profiles.ts';
import { canonicalPieces } from '../xml/canonical.ts';
import { readXml } from '../xml/read.ts';
import { isElement, localName, type XmlElement } from '../xml/tree.ts';
import { wouldBreakSignature } from './earlier-signatures.ts';
import { isSignature } from './names.ts';
import { addWrappers, inserter, spotIn, ublExtensionsOf } from './placement.ts';
import { warnOfEarlierSignature, warnOfEncoding, warnOfPlace, warnOfUblSchema } from './warnings.ts';

/** The signature is put into the original text, where the profile wants it. Nothing else is written anew. */
export function envelop(job: Job) {
  const bytes = wholeDocument(job);
  const document = readXml(bytes);
  const { root } = document;
  const usual = usualProfileOf(root);
  const { xmlProfile = usual } = job;
  const { place, roles } = xmlProfiles[xmlProfile];
  const { role } = job.properties;
  if (role && roles && !roles.includes(role)) throw unfitProperty(`the role in ${xmlProfile} must be ${oneOf(roles)}`);

  const wanted = spotIn(root, place);
  const spot = [wanted, spotIn(root, 'last child')].find((each) => !wouldBreakSignature(root, each));
  if (!spot) throw unfitDocument('the XML has a signature that another one inside it would break. Sign it as Detached');
  const isSecond = place === 'only signature' && root.children.filter(isElement).some(isSignature);
  warnOfPlace(job, nameOf(root), usual, xmlProfile);
  if (isSecond || spot !== wanted) warnOfEarlierSignature(job);
  else if (place === 'UBL extension') warnOfUblSchema(job);
  warnOfEncoding(job, bytes);

  addWrappers(spot);
  const content = hashContent(job, canonicalPieces(document.nodes));
  return { xmlProfile, content, place: inserter(bytes, document, spot) };
}

const nameOf = (root: XmlElement) => `${root.namespace} ${localName(root)}`;

function usualProfileOf(root: XmlElement): XmlProfileName {
  // Several countries build documents of their own from UBL's parts.
  if (ublExtensionsOf(root)) return 'ubl';
  return xmlProfileNames.find((name) => xmlProfiles[name].roots?.test(nameOf(root))) ?? 'plain';
}
