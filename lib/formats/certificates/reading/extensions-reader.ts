import { TAG } from '../../asn1/der.ts';
import { type DerValue, fieldsOf, octetsOf, oidOf, readDer, timeOf } from '../../asn1/der-reader.ts';

const URI_TAG = TAG.context + 6;

/** By OID. Certificates, CRLs and OCSP answers all have them in this form. */
export type ExtensionMap = Map<string, { critical: boolean; value: Buffer }>;

export function readExtensions(list: DerValue | undefined): ExtensionMap {
  return new Map(
    (list ? fieldsOf(list) : []).map(fieldsOf).map((fields) => {
      const critical = fields[1]?.tag === TAG.boolean && fields[1].content[0] !== 0;
      return [oidOf(fields[0]), { critical, value: octetsOf(fields.at(-1)) }];
    }),
  );
}

/** Of a field such as `[3] EXPLICIT Extensions OPTIONAL`. */
export function readTaggedExtensions(field: DerValue | undefined): ExtensionMap {
  return readExtensions(field && fieldsOf(field)[0]);
}

/** The fields of an extension whose value is a SEQUENCE. One that is absent has none. */
export function extensionFields(extensions: ExtensionMap, oid: string): DerValue[] {
  const extension = extensions.get(oid);
  return extension ? fieldsOf(readDer(extension.value)) : [];
}

export function timeIn(extensions: ExtensionMap, oid: string): Date | undefined {
  const extension = extensions.get(oid);
  return extension && timeOf(readDer(extension.value));
}

/** An extension that is critical can change what the rest means, so whoever does not know it must not go on. */
export function unknownCriticalExtension(extensions: ExtensionMap, known: string[] = []): string | undefined {
  return [...extensions].find(([oid, { critical }]) => critical && !known.includes(oid))?.[0];
}

/** The http and https addresses in a list of GeneralName. LDAP is not spoken. */
export function webAddressesIn(names: DerValue[]): string[] {
  const addresses = names.filter(({ tag }) => tag === URI_TAG).map(({ content }) => content.toString('latin1').trim());
  return addresses.filter((address) => /^https?:\/\//i.test(address));
}
