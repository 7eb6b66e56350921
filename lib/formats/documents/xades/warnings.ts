import { integerOf, readDer } from '../../asn1/der-reader.ts';
import { isUtf16 } from '../model/content.ts';
import type { Job } from '../model/draft.ts';
import type { XmlProfileName } from '../model/names.ts';
import { rootsWithoutPlace } from '../model/xml-profiles.ts';

// What makes a recipient refuse an enveloped signature although it verifies.

/** The longest integer that libxml2 2.9 takes when it checks a schema. */
const MOST_SERIAL_DIGITS = 24;
const RISK = 'so the recipient may refuse the signed file';

export function warnOfPlace({ warn }: Job, rootName: string, usual: XmlProfileName, chosen: XmlProfileName): void {
  const kind = usual === 'plain' && rootsWithoutPlace.find(({ roots }) => roots.test(rootName));
  if (kind) warn(`${kind.name} has no place for this signature, ${RISK}. ${kind.instead}.`);
  else if (chosen !== usual) warn(`its root element calls for the XML profile ${usual} and not ${chosen}, ${RISK}.`);
}

export function warnOfEarlierSignature({ warn }: Job): void {
  warn(
    `its schema has no place for this signature beside the earlier one, ${RISK}. Sign it as Detached to keep it valid.`,
  );
}

/** Of the profiles, only UBL has a schema that looks into the signature's properties. */
export function warnOfUblSchema({ signer, warn }: Job): void {
  if (String(integerOf(readDer(signer.certificate.serial))).length > MOST_SERIAL_DIGITS) {
    const cause = `the certificate's serial number has more than ${MOST_SERIAL_DIGITS} digits`;
    warn(`${cause}. UBL's schema allows that, but older versions of libxml2 and xmllint do not, ${RISK}.`);
  }
}

/** DSS takes a file for XML only if its first byte is that of `<`, or of the mark of UTF-8. */
export function warnOfEncoding({ warn }: Job, bytes: Buffer): void {
  if (!isUtf16(bytes) || bytes.toString('latin1', 0, 1) === '<') return;
  warn('EU DSS, on which many validators are built, does not open XML in this form of UTF-16. UTF-8 is safer.');
}
