import { charge } from '../../../basics/work-budget.ts';
import { TAG } from '../../asn1/der.ts';
import { type DerValue, fieldsOf, oidOf, readDer, required, taggedField } from '../../asn1/der-reader.ts';
import { oids } from '../../asn1/oids.ts';
import { textOf } from '../names/name-strings.ts';
import type { CertificateFacts } from '../reading/certificate-facts.ts';
import { extensionFields } from '../reading/extensions-reader.ts';

const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';
export const NAME_EXTENSIONS = [oids.subjectAltName, oids.nameConstraints];

const [EMAIL, DNS, DIRECTORY] = [TAG.context + 1, TAG.context + 2, TAG.constructedContext + 4];

type Name = Pick<DerValue, 'tag' | 'content'>;

const lowered = (content: Buffer) => content.toString('latin1').toLowerCase();

/** Whether a name lies under a base, by the tag of their kind (RFC 5280, section 4.2.1.10). */
const isUnder: Record<number, (name: Buffer, base: Buffer) => boolean> = {
  [DIRECTORY](name, base) {
    const parts = relativeNames(name);
    return relativeNames(base).every((part, place) => part === parts[place]);
  },
  [EMAIL](name, base) {
    const [address, wanted] = [lowered(name), lowered(base)];
    if (wanted.includes('@')) return address === wanted;
    return address.endsWith(wanted === '' || wanted.startsWith('.') ? wanted : `@${wanted}`);
  },
  [DNS]: (name, base) => base.length === 0 || `.${lowered(name)}`.endsWith(lowered(base).replace(/^\.?/, '.')),
};

/** Why the CA may not vouch for one of the certificate's names. */
export function brokenNameConstraint(ca: CertificateFacts, certificate: CertificateFacts): string | undefined {
  const fields = extensionFields(ca.extensions, oids.nameConstraints);
  if (fields.length === 0) return undefined;
  const [permitted = [], excluded = []] = [0, 1].map((number) => {
    const subtrees = taggedField(fields, number);
    return (subtrees ? fieldsOf(subtrees) : []).map(fieldsOf);
  });
  for (const { tag, content } of namesOf(certificate)) {
    charge('object', permitted.length + excluded.length);
    const [allowed = [], barred = []] = [permitted, excluded].map((list) => list.filter(([base]) => base?.tag === tag));
    if (allowed.length + barred.length === 0) continue;
    const test = isUnder[tag];
    if (!test || [...allowed, ...barred].some(({ length }) => length > 1)) {
      return 'has a kind of name constraint that is not enforced here';
    }
    const isIn = (list: DerValue[][]) => list.some(([base]) => test(content, required(base).content));
    if (isIn(barred) || (allowed.length > 0 && !isIn(allowed))) return 'may not vouch for a name in its chain';
  }
  return undefined;
}

function namesOf({ subject, extensions }: CertificateFacts): Name[] {
  const attributes = fieldsOf(readDer(subject)).flatMap(fieldsOf).map(fieldsOf);
  const addresses = attributes.filter(([type]) => oidOf(type) === EMAIL_ADDRESS);
  return [
    ...(attributes.length > 0 ? [{ tag: DIRECTORY, content: subject }] : []),
    ...addresses.map(([, value]) => ({ tag: EMAIL, content: Buffer.from(textOf(required(value)) ?? '') })),
    ...extensionFields(extensions, oids.subjectAltName),
  ];
}

/** Each in a form in which case, spacing and the type of string make no difference. */
function relativeNames(name: Buffer): string[] {
  const folded = (value: DerValue) =>
    textOf(value)?.normalize('NFKC').toLowerCase().trim().replace(/\s+/g, ' ') ?? value.bytes.toString('hex');
  return fieldsOf(readDer(name)).map((set) => {
    const pairs = fieldsOf(set).map(fieldsOf);
    return JSON.stringify(pairs.map(([type, value]) => `${oidOf(type)}=${folded(required(value))}`).sort());
  });
}
