// The outlines of invoices: as much of each as decides where its signature goes.

const UBL = 'urn:oasis:names:specification:ubl:schema:xsd';
export const EXTENSIONS = `${UBL}:CommonExtensionComponents-2`;

export const ubl = (extensions = '', type = 'Invoice') =>
  `<${type} xmlns="${UBL}:${type}-2" xmlns:e="${EXTENSIONS}" xmlns:cbc="${UBL}:CommonBasicComponents-2">
  ${extensions && `<e:UBLExtensions>${extensions}</e:UBLExtensions>`}<cbc:ID>Nº 1</cbc:ID>
</${type}>`;

export const extension = (content: string) =>
  `<e:UBLExtension><e:ExtensionContent>${content}</e:ExtensionContent></e:UBLExtension>`;

export const facturae = (more = '') =>
  `<fe:Facturae xmlns:fe="http://www.facturae.gob.es/formato/Versiones/Facturaev3_2_2.xml"><Invoices/>${more}</fe:Facturae>`;

export const fatturaPa = (more = '') =>
  `<p:FatturaElettronica xmlns:p="http://ivaservizi.agenziaentrate.gov.it/docs/xsd/fatture/v1.2" versione="FPR12"><FatturaElettronicaBody/>${more}</p:FatturaElettronica>`;

export const cii = '<r:CrossIndustryInvoice xmlns:r="urn:un:unece:uncefact:data:standard:CrossIndustryInvoice:100"/>';

/** Where a signature's list goes in UBL. */
export const signatureList = (signature: string) =>
  `<sig:UBLDocumentSignatures xmlns:sig="${UBL}:CommonSignatureComponents-2"><a:SignatureInformation xmlns:a="${UBL}:SignatureAggregateComponents-2">${signature}</a:SignatureInformation></sig:UBLDocumentSignatures>`;

export const OASIS_XPATH = `count(ancestor-or-self::sig:UBLDocumentSignatures |
  here()/ancestor::sig:UBLDocumentSignatures[1]) > count(ancestor-or-self::sig:UBLDocumentSignatures)`;

const DSIG = 'http://www.w3.org/2000/09/xmldsig#';

/** Another program's signature of the whole document, in the form that xmlsec1 fills in. */
export function foreignSignature(xpath?: string, value = 'AAAA') {
  const transform = xpath
    ? `<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"><ds:XPath>${xpath}</ds:XPath></ds:Transform>`
    : `<ds:Transform Algorithm="${DSIG}enveloped-signature"/>`;
  return `<ds:Signature xmlns:ds="${DSIG}"><ds:SignedInfo>
<ds:CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>
<ds:SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#hmac-sha256"/>
<ds:Reference URI=""><ds:Transforms>${transform}</ds:Transforms>
<ds:DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/><ds:DigestValue/></ds:Reference>
</ds:SignedInfo><ds:SignatureValue>${value}</ds:SignatureValue></ds:Signature>`;
}

export const declaring = (encoding: string, xml: string) => `<?xml version="1.0" encoding="${encoding}"?>\r\n${xml}`;

const singleByte = (name: string, hex: string) =>
  Buffer.from(declaring(name, `<r>${Buffer.from(hex, 'hex').toString('latin1')}</r>`), 'latin1');
const littleEndian = (text: string) => Buffer.from(text, 'utf16le');
const bigEndian = (text: string) => littleEndian(text).swap16();
const wide = '<r>é😀</r>';

/** Each with the text of its root. */
export const encodedSamples: [name: string, bytes: Buffer, text: string][] = [
  ['ISO-8859-1', singleByte('ISO-8859-1', 'e9a48085'), 'é¤\u0080\u0085'],
  ['ISO-8859-2', singleByte('iso-8859-2', 'b3'), 'ł'],
  ['ISO-8859-9', singleByte('ISO-8859-9', 'fd80'), 'ı\u0080'],
  ['ISO-8859-15', singleByte('ISO-8859-15', 'a4'), '€'],
  ['ISO-8859-16', singleByte('ISO-8859-16', 'baff'), 'șÿ'],
  ['windows-1250', singleByte('windows-1250', 'b99c'), 'ąś'],
  ['windows-1251', singleByte('Windows-1251', 'df'), 'Я'],
  ['windows-1252', singleByte('windows-1252', '808ae9'), '€Šé'],
  ['US-ASCII', singleByte('US-ASCII', '61'), 'a'],
  ['UTF-16LE with its mark', littleEndian(`\uFEFF${declaring('UTF-16', wide)}`), 'é😀'],
  ['UTF-16BE with its mark alone', bigEndian(`\uFEFF${wide}`), 'é😀'],
  ['UTF-16LE without a mark', littleEndian(declaring('utf-16', wide)), 'é😀'],
  ['UTF-16BE without a mark', bigEndian(declaring('UTF-16BE', wide)), 'é😀'],
];
