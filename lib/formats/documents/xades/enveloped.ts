import { integerOf, readDer } from '../../asn1/der-reader.ts';
import { hashContent, isUtf16, wholeDocument } from '../model/content.ts';
import type { Job } from '../model/draft.ts';
import type { XmlProfileName } from '../model/names.ts';
import { unfitDocument, unfitProperty } from '../model/refusals.ts';
import { oneOf } from '../model/support.ts';
import { rootsWithoutPlace, xmlProfileNames, xmlProfiles } from '../model/xml-profiles.ts';
import { canonicalPieces } from '../xml/canonical.ts';
import { readXml } from '../xml/read.ts';
import { isElement, localName, type XmlElement } from '../xml/tree.ts';
import { wouldBreakSignature } from './earlier-signatures.ts';
import { isSignature } from './names.ts';
import { addWrappers, inserter, spotIn, ublExtensionsOf } from './placement.ts';

/** The longest integer that libxml2 2.9 takes when it checks a schema. */
const MOST_SERIAL_DIGITS = 24;
const RISK = 'so the recipient may refuse the signed file';

/** The signature is put into the original text, where the profile wants it. Nothing else is written anew. */
export function envelop(job: Job) {
  const bytes = wholeDocument(job);
  const document = readXml(bytes);
  const { root } = document;
  const xmlProfile = chooseProfile(root, job);
  const { place, roles } = xmlProfiles[xmlProfile];
  const { role } = job.properties;
  if (role && roles && !roles.includes(role)) throw unfitProperty(`the role in ${xmlProfile} must be ${oneOf(roles)}`);

  const spot = spotIn(root, place);
  if (wouldBreakSignature(root, spot)) {
    throw unfitDocument('the XML has a signature that another one inside it would break. Sign it as Detached');
  }
  if (place === 'only signature' && root.children.filter(isElement).some(isSignature)) {
    throw unfitDocument('the XML has a signature, and its schema allows no second one. Sign it as Detached');
  }
  if (place === 'UBL extension') warnOfUblSchema(job);
  if (isUtf16(bytes) && bytes.toString('latin1', 0, 1) !== '<') {
    job.warn('EU DSS, on which many validators are built, does not open XML in this form of UTF-16. UTF-8 is safer.');
  }

  addWrappers(spot);
  const content = hashContent(job, canonicalPieces(document.nodes));
  return { xmlProfile, content, place: inserter(bytes, document, spot) };
}

function chooseProfile(root: XmlElement, { xmlProfile: asked, warn }: Job): XmlProfileName {
  const isOfKind = ({ roots }: { roots?: RegExp }) => roots?.test(`${root.namespace} ${localName(root)}`);
  // Several countries build documents of their own from UBL's parts.
  const usual = ublExtensionsOf(root) ? 'ubl' : xmlProfileNames.find((name) => isOfKind(xmlProfiles[name]));
  const chosen = asked ?? usual ?? 'plain';
  const kind = usual ? undefined : rootsWithoutPlace.find(isOfKind);
  if (kind) warn(`${kind.name} has no place for this signature, ${RISK}. ${kind.instead}.`);
  else if (chosen !== (usual ?? 'plain')) {
    warn(`its root element calls for the XML profile ${usual ?? 'plain'} and not ${chosen}, ${RISK}.`);
  }
  return chosen;
}

/** Of the profiles, only UBL has a schema that looks into the signature's properties. */
function warnOfUblSchema({ signer, level, warn }: Job): void {
  if (level === 'B-LTA') {
    warn(`UBL 2.1's schema does not know the archive time stamp of B-LTA, ${RISK}. It takes B-LT.`);
  }
  if (String(integerOf(readDer(signer.certificate.serial))).length > MOST_SERIAL_DIGITS) {
    const cause = `the certificate's serial number has more than ${MOST_SERIAL_DIGITS} digits`;
    warn(`${cause}. UBL's schema allows that, but older versions of libxml2 and xmllint do not, ${RISK}.`);
  }
}
