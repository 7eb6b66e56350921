import type { XmlProfileName } from './names.ts';
import type { Policy, SignedProperties } from './properties.ts';

/** How an enveloped XAdES is placed, and what it holds. */
export interface XmlProfile {
  /** Of the documents that take it by default: `NAMESPACE ROOT`, with the root's name bare of its prefix. */
  roots?: RegExp;
  /** In an extension at the document's start, or as the root's last child: the only signature there, or one of many. */
  place: 'UBL extension' | 'only signature' | 'last child';
  /** Its standard knows only XAdES as it was before the elements that end in V2. */
  hasOlderXades?: true;
  signsKeyInfo?: true;
  /** What the signature states unless the signer gives another. */
  defaults?: Pick<SignedProperties, 'policy' | 'role'>;
  /** All that a signer may claim. */
  roles?: string[];
}

/** SHA-1, because other programs write this digest, and nothing shows that Spain's portal takes another. */
const facturaePolicy: Policy = {
  id: 'http://www.facturae.es/politica_de_firma_formato_facturae/politica_de_firma_formato_facturae_v3_1.pdf',
  hash: 'sha1',
  digest: Buffer.from('Ohixl6upD6av8N7pEvDABhEL6hM=', 'base64'),
};

export const xmlProfiles: Record<XmlProfileName, XmlProfile> = {
  ubl: {
    roots: /^urn:(oasis:names:specification:ubl:schema:xsd:\w+-2|sunat:names:specification:ubl:\S+) /,
    place: 'UBL extension',
    hasOlderXades: true,
  },
  facturae: {
    roots: / Facturae$/,
    place: 'only signature',
    hasOlderXades: true,
    signsKeyInfo: true,
    defaults: { policy: facturaePolicy, role: 'emisor' },
    roles: ['emisor', 'receptor', 'tercero', 'supplier', 'customer', 'third party'],
  },
  fatturapa: { roots: / FatturaElettronica(Semplificata)?$/, place: 'only signature', hasOlderXades: true },
  plain: { place: 'last child' },
};

export const xmlProfileNames = Object.keys(xmlProfiles) as XmlProfileName[];

/** All that a signature of this profile states. */
export function withProfileDefaults(name: XmlProfileName, properties: SignedProperties): SignedProperties {
  const { policy, role } = xmlProfiles[name].defaults ?? {};
  return { ...properties, policy: properties.policy ?? policy, role: properties.role ?? role };
}
