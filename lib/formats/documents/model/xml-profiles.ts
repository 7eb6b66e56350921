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
  /** Its schema knows only the archive time stamp of XAdES 1.3.2, which covers the same bytes in an enveloped one. */
  hasOlderArchiveStamp?: true;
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
    roots: /^urn:((oasis|oioubl):names:specification:\w+:schema:xsd:\w+-2|sunat:names:specification:ubl:\S+) /,
    place: 'UBL extension',
    hasOlderXades: true,
    hasOlderArchiveStamp: true,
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

const BESIDE_IT = 'Send it unchanged, and sign it as Detached if you need a proof';

/** Their schemas take no signature as the root's last child. They are signed as `plain`, with a warning. */
export const rootsWithoutPlace: { name: string; roots: RegExp; instead: string }[] = [
  {
    name: 'A UN/CEFACT document, such as a CII invoice,',
    roots: /^urn:(un:unece:uncefact:data:|ferd:)/,
    instead: 'Seal the Factur-X or ZUGFeRD PDF that holds it as PAdES, or sign it as Detached',
  },
  {
    name: 'A KSeF invoice',
    roots: /^http:\/\/\S*\.gov\.pl\/wzor\/\S* Faktura$/,
    instead: "Send it unsigned, and sign KSeF's AuthTokenRequest to log in",
  },
  {
    name: 'An ISO 20022 message',
    roots: /^(urn:(iso:std:iso:20022|swift:xsd)|http:\/\/www\.six-interbank-clearing\.com\/)/,
    instead: "Send it unchanged through the bank's channel, such as EBICS, which has signatures of its own",
  },
  {
    name: 'A Finvoice or TEAPPSXML invoice',
    roots: / (Finvoice|FinvoiceAttachments|Finvoiceack|INVOICE_CENTER)$/,
    instead: 'Send it unchanged through your bank or operator, and sign it as Detached if you need a proof',
  },
  {
    name: 'SAML',
    roots: /^urn:oasis:names:tc:SAML:/,
    instead: "Have your SAML software sign it, which puts the signature near the start and refers to the root's ID",
  },
  {
    name: 'A Brazilian fiscal document, such as an NF-e,',
    roots: /^http:\/\/www\.portalfiscal\.inf\.br\/| (NFe|nfeProc)$/,
    instead: 'Have your NF-e software sign it, which signs only the inner element, in the form that SEFAZ demands',
  },
  {
    name: 'A CFDI',
    roots: /^http:\/\/www\.sat\.gob\.mx\//,
    instead: 'Have your invoicing software seal it, in its Sello attribute',
  },
  {
    name: 'A SOAP message',
    roots: /^http:\/\/(schemas\.xmlsoap\.org\/soap\/envelope\/|www\.w3\.org\/2003\/05\/soap-envelope) /,
    instead: 'Sign the document that it carries, or have your SOAP software sign it with WS-Security',
  },
  {
    name: 'A business document envelope (SBDH)',
    roots: / StandardBusinessDocument$/,
    instead: 'Sign the document first, and then put it into the envelope',
  },
  { name: 'A SAF-T file', roots: /^urn:(OECD:)?StandardAuditFile| AuditFile$/, instead: BESIDE_IT },
  { name: 'A Polish tax file', roots: /^http:\/\/\S*\.gov\.pl\/\S* (JPK|Deklaracja)$/, instead: BESIDE_IT },
  { name: 'A Hungarian NAV report', roots: /^http:\/\/schemas\.nav\.gov\.hu\//, instead: BESIDE_IT },
  { name: 'An ebInterface invoice', roots: /^http:\/\/www\.ebinterface\.at\//, instead: BESIDE_IT },
  { name: 'An Estonian e-invoice', roots: / E_Invoice$/, instead: BESIDE_IT },
  { name: 'An HR-XML document', roots: /^http:\/\/(ns|www)\.hr-xml\.org\//, instead: BESIDE_IT },
  {
    name: 'A Peppol report or business card',
    roots: /^(urn:(fdc:)?peppol:|http:\/\/www\.peppol\.eu\/schema\/pd\/)/,
    instead: BESIDE_IT,
  },
  {
    name: 'UBL 1.0, with Svefaktura and OIOXML,',
    roots: /^(urn:oasis:names:(specification|tc):ubl:\S*1[.:]0 |urn:sfti:|http:\/\/rep\.oio\.dk\/ubl\/)/,
    instead: BESIDE_IT,
  },
];
