import { describe, expect, it } from 'vitest';
import { verifyDocument } from '../../client/index.ts';
import { isSignature } from '../../lib/formats/documents/xades/names.ts';
import { originalsOf } from '../../lib/formats/documents/xades/placement.ts';
import { readXml } from '../../lib/formats/documents/xml/read.ts';
import { attributeOf, findAll, isElement, localName, textOf } from '../../lib/formats/documents/xml/tree.ts';
import {
  cii,
  EXTENSIONS,
  extension,
  facturae,
  fatturaPa,
  foreignSignature,
  OASIS_XPATH,
  signatureList,
  ubl,
} from './invoices.ts';
import { useLocalEngine } from './local-engine.ts';

const { signOne, prepare, holder, newSigner, pki } = await useLocalEngine();
const isOurs = (element) => isSignature(element) && attributeOf(element, 'Id') !== undefined;

/** Such as `Invoice[0]/UBLExtensions[1]/...`: each element around our signature, with the place of the next in it. */
function pathIn(element): string {
  const children = element.children.filter(isElement);
  const place = children.findIndex((child) => findAll(child, isOurs).length > 0);
  return `${localName(element)}[${place}]${isOurs(children[place]) ? '' : `/${pathIn(children[place])}`}`;
}

async function sign(xml: string, more = {}, signing = signOne) {
  const warnings = [];
  const request = { format: 'XAdES', document: Buffer.from(xml), label: 'a.xml', ...more };
  const read = readXml(await signing(request, { onWarning: (warning) => warnings.push(warning) }));
  const [signature] = findAll(read.root, isOurs);
  const all = (name: string) => findAll(signature, (each) => localName(each) === name);
  const originals = originalsOf(read, signature).map(String);
  return { warnings, originals, path: pathIn(read.root), all, texts: (name: string) => all(name).map(textOf) };
}

const ADDED = 'UBLExtension[1]/ExtensionContent[0]/UBLDocumentSignatures[0]/SignatureInformation[0]';
const FILLED = ADDED.replace('[1]', '[0]');
const JOINED = FILLED.replace('Signatures[0]', 'Signatures[1]');
const other = extension('<x xmlns="urn:x"/>');
const signedBefore = (xpath?: string) => ubl(extension(signatureList(foreignSignature(xpath))));

describe('a UBL document', () => {
  it.each([
    ['without extensions', ubl(), `Invoice[0]/UBLExtensions[0]/${ADDED}`],
    ['of another type', ubl('', 'DespatchAdvice'), `DespatchAdvice[0]/UBLExtensions[0]/${ADDED}`],
    ['with an extension', ubl(other), `Invoice[0]/UBLExtensions[1]/${ADDED}`],
    ['with one left empty', ubl(other + extension('\n')), `Invoice[0]/UBLExtensions[1]/${FILLED}`],
    [
      'with one that has no end tag',
      ubl('<e:UBLExtension><e:ExtensionContent /></e:UBLExtension>'),
      `Invoice[0]/UBLExtensions[0]/${FILLED}`,
    ],
    [
      "of a country's own type, which uses our prefix for something else",
      `<ext:Void xmlns:ext="urn:x"><UBLExtensions xmlns="${EXTENSIONS}"/></ext:Void>`,
      `Void[0]/UBLExtensions[0]/${ADDED}`,
    ],
    ["signed in OASIS's way", signedBefore(OASIS_XPATH), `Invoice[0]/UBLExtensions[0]/${JOINED}`],
    [
      'signed without its extensions',
      signedBefore('not(//ancestor-or-self::e:UBLExtensions)'),
      `Invoice[0]/UBLExtensions[0]/${JOINED}`,
    ],
    ['with a blank form', ubl(extension(foreignSignature(undefined, ''))), `Invoice[0]/UBLExtensions[1]/${ADDED}`],
  ])('%s has its signature in an extension, and all its bytes', async (_, xml, path) => {
    expect(await sign(xml)).toMatchObject({ path, warnings: [], originals: expect.arrayContaining([xml]) });
  });

  it.each([
    signedBefore(),
    signedBefore(OASIS_XPATH.replaceAll('sig:UBLDocumentSignatures', 'a:SignatureInformation')),
    ubl(extension(signatureList('')) + extension(signatureList(foreignSignature(OASIS_XPATH)))),
    ubl().replace('</Invoice>', `${foreignSignature('not(ancestor-or-self::e:UBLExtensions)')}$&`),
  ])('is refused if an earlier signature covers that place (%#)', async (xml) => {
    await expect(sign(xml)).rejects.toThrow('has a signature that another one inside it would break');
  });

  it('does not pass for its original once something has been put beside the signature', async () => {
    const signed = (await signOne({ format: 'XAdES', document: Buffer.from(ubl()) })).toString();
    const read = readXml(Buffer.from(signed.replace('</ext:UBLExtensions>', `${other}$&`)));
    expect(originalsOf(read, findAll(read.root, isOurs)[0]).map(String)).not.toContain(ubl());
  });

  it("alone gets the older archive time stamp, as UBL 2.1's schema knows no other", async () => {
    const { all, warnings } = await sign(ubl(), { level: 'B-LTA' });
    expect([all('ArchiveTimeStamp')[0].namespace, warnings]).toEqual(['http://uri.etsi.org/01903/v1.3.2#', []]);
    const italian = await sign(fatturaPa(), { level: 'B-LTA' });
    expect(italian.all('ArchiveTimeStamp')[0].namespace).toBe('http://uri.etsi.org/01903/v1.4.1#');
  });

  it('gets a warning for a serial number that libxml2 cannot check', async () => {
    const warningsFor = async (serial) => (await sign(ubl(), {}, newSigner(undefined, { serial }).signOne)).warnings;
    expect(await warningsFor(10n ** 24n - 1n)).toEqual([]);
    expect(await warningsFor(10n ** 24n)).toEqual([expect.stringContaining('more than 24 digits')]);
  });
});

it.each([ubl(), facturae(), fatturaPa()])('an invoice gets no element that ends in V2 (%#)', async (xml) => {
  const properties = { role: 'emisor', place: { street: 'Via Roma 1', city: 'Pisa' } };
  const { all, texts } = await sign(xml, { properties });
  expect(findAll(all('Signature')[0], ({ name }) => name.endsWith('V2'))).toEqual([]);
  expect(texts('X509SerialNumber')).toEqual([String(BigInt(`0x${holder.serial.toString('hex', 2)}`))]);
  expect([texts('City'), all('SignerRole').length]).toEqual([['Via Roma 1, Pisa'], 1]);
});

it.each([ubl(), ubl(other), facturae(), fatturaPa()])('an invoice at B-LTA is valid offline (%#)', async (xml) => {
  const signed = await signOne({ format: 'XAdES', level: 'B-LTA', document: Buffer.from(xml) });
  const report = await verifyDocument(signed, { trust: [pki.root.pem], offline: true });
  expect(report).toMatchObject({ verdict: 'valid', signatures: [{ level: 'B-LTA', problems: [] }] });
});

describe('a Facturae', () => {
  it('names its policy, claims a role, and signs the certificate', async () => {
    const { all, texts, path, warnings } = await sign(facturae());
    expect([path, warnings, texts('ClaimedRole')]).toEqual(['Facturae[1]', [], ['emisor']]);
    expect(texts('Identifier')).toEqual([expect.stringMatching(/politica_de_firma_formato_facturae_v3_1\.pdf$/)]);
    expect(texts('DigestValue')).toContain('Ohixl6upD6av8N7pEvDABhEL6hM=');
    expect(attributeOf(all('Reference')[2], 'URI')).toBe(`#${attributeOf(all('KeyInfo')[0], 'Id')}`);
  });

  it("takes the signer's own policy, and any role that its policy knows", async () => {
    const policy = { id: 'urn:example:policy', hash: 'sha256', digest: Buffer.alloc(32) };
    const { texts } = await sign(facturae(), { properties: { policy, role: 'third party' } });
    expect([...texts('Identifier'), ...texts('ClaimedRole')]).toEqual([policy.id, 'third party']);
    await expect(sign(facturae(), { properties: { role: 'Director' } })).rejects.toThrow('must be emisor, receptor');
  });
});

it.each([facturae, fatturaPa, (signature) => ubl(extension(signatureList(signature)))])(
  'a second signature that the schema has no place for goes last, with a warning (%#)',
  async (invoice) => {
    const xml = invoice(foreignSignature('not(ancestor-or-self::ds:Signature)'));
    expect(await sign(xml)).toMatchObject({
      path: expect.stringMatching(/^\w+\[2]$/),
      warnings: [expect.stringContaining('beside the earlier one')],
      originals: expect.arrayContaining([xml]),
    });
  },
);

describe('the profile', () => {
  it('follows the root element', async () => {
    const requests = [ubl(), facturae(), fatturaPa(), cii].map((xml) => ({
      format: 'XAdES',
      document: Buffer.from(xml),
    }));
    const { documents } = await prepare(requests);
    expect(documents.map(({ xmlProfile }) => xmlProfile)).toEqual(['ubl', 'facturae', 'fatturapa', 'plain']);
  });

  it('can be another, with a warning', async () => {
    const { path, warnings, all } = await sign(ubl(), { xmlProfile: 'plain' });
    expect([path, all('SigningCertificateV2').length]).toEqual(['Invoice[1]', 1]);
    expect(warnings).toEqual([expect.stringMatching(/^a\.xml: .* profile ubl and not plain/)]);
  });

  it.each([
    [{ xmlProfile: 'peppol' }, 'use ubl, facturae, fatturapa or plain'],
    [{ xmlProfile: 'ubl', envelope: 'Detached' }, 'only an Enveloped XAdES'],
    [{ xmlProfile: 'ubl', format: 'CAdES' }, 'only an Enveloped XAdES'],
  ])('is refused as %j', async (request, cause) => {
    await expect(sign(ubl(), request)).rejects.toThrow(cause);
  });
});

it.each([
  [cii, 'Factur-X'],
  ['<Faktura xmlns="http://crd.gov.pl/wzor/2025/06/25/13775/"/>', 'AuthTokenRequest'],
  ['<Document xmlns="urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"/>', 'EBICS'],
  ['<Finvoice/>', 'operator'],
  ['<m:EntityDescriptor xmlns:m="urn:oasis:names:tc:SAML:2.0:metadata"/>', 'SAML software'],
  ['<NFe xmlns="http://www.portalfiscal.inf.br/nfe"/>', 'SEFAZ'],
  ['<AuditFile xmlns="urn:OECD:StandardAuditFile-Tax:PT_1.04_01"/>', 'Detached'],
  ['<Invoice xmlns="urn:oasis:names:specification:ubl:schema:xsd:Invoice-1.0"/>', 'UBL 1.0'],
])('a root without a place is signed at its end, with a warning (%#)', async (xml, advice) => {
  const { warnings, originals } = await sign(xml);
  expect(warnings).toEqual([expect.stringMatching(/^a\.xml: .*has no place for this signature/)]);
  expect([warnings[0], originals]).toEqual([expect.stringContaining(advice), expect.arrayContaining([xml])]);
});

it.each([
  '<order/>',
  '<Invoice xmlns="http://isdoc.cz/namespace/2013"/>',
  '<AuthTokenRequest xmlns="http://ksef.mf.gov.pl/auth/token/2.0"/>',
])('%s gets no warning', async (xml) => {
  expect((await sign(xml)).warnings).toEqual([]);
});
