import { buildPdf, latin1, type Objects, stream, textOf } from './pdf-builder.ts';

export const flavours = ['A-1a', 'A-1b', 'A-2b', 'A-3b', 'A-4', 'UA-1', 'UA-2'] as const;
export type Flavour = (typeof flavours)[number];

function metadataOf(flavour: Flavour): string {
  const [, standard, part, level] = /(\w+)-(\d)(\w?)/.exec(flavour);
  const [prefix, path] = standard === 'A' ? ['pdfaid', 'pdfa'] : ['pdfuaid', 'pdfua'];
  const claims = { part, conformance: level.toUpperCase(), rev: { 'A-4': '2020', 'UA-2': '2024' }[flavour] };
  const given = Object.entries(claims).filter(([, value]) => value);
  // XMP has two spellings of a property, and both are in use.
  const attributes = level === 'a' ? given.map(([key, value]) => `${prefix}:${key}="${value}"`) : [];
  const elements = level === 'a' ? [] : given.map(([key, value]) => `<${prefix}:${key}>${value}</${prefix}:${key}>`);
  return `<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:${prefix}="http://www.aiim.org/${path}/ns/id/" ${attributes.join(' ')}>
${elements.join('')}</rdf:Description>
<rdf:Description rdf:about="" xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:title><rdf:Alt><rdf:li xml:lang="x-default">Contract</rdf:li></rdf:Alt></dc:title></rdf:Description>
</rdf:RDF></x:xmpmeta><?xpacket end="w"?>`;
}

/** Just the header of a printer's profile, which is all that a validator reads of it. */
function cmykProfile(): string {
  const header = Buffer.alloc(132);
  header.writeUInt32BE(header.length);
  header.write('\x02\0\0\0prtrCMYKLab ', 8, 'latin1');
  header.write('acsp', 36);
  return stream(header, '/N 4');
}

/** Two tagged, blank pages that conform to the standard. Without an output intent, no device's colour is allowed. */
export function conforming(flavour: Flavour, { cmykIntent = false, more = {} as Objects } = {}): Buffer {
  const isPdf2 = flavour === 'A-4' || flavour === 'UA-2';
  const intent =
    '/OutputIntents[<</Type/OutputIntent/S/GTS_PDFA1/OutputConditionIdentifier(Print)/DestOutputProfile 9 0 R>>]';
  const tags = '/MarkInfo<</Marked true>>/StructTreeRoot 6 0 R/Lang(en)/ViewerPreferences<</DisplayDocTitle true>>';
  const page = '<</Type/Page/Parent 2 0 R/Resources<<>>>>';
  const objects = {
    1: `<</Type/Catalog/Pages 2 0 R/Metadata 5 0 R${tags}${cmykIntent ? intent : ''}>>`,
    2: '<</Type/Pages/Kids[3 0 R 4 0 R]/Count 2/MediaBox[0 0 595 842]>>',
    3: page,
    4: page,
    5: stream(metadataOf(flavour), '/Type/Metadata/Subtype/XML'),
    6: `<</Type/StructTreeRoot/K 7 0 R/ParentTree<</Nums[]>>${isPdf2 ? '/Namespaces[8 0 R]' : ''}>>`,
    7: `<</Type/StructElem/S/Document/P 6 0 R${isPdf2 ? '/NS 8 0 R' : ''}>>`,
    8: '<</Type/Namespace/NS(http://iso.org/pdf2/ssn)>>',
    9: cmykProfile(),
    ...more,
  };
  const id = `<${'0123456789abcdef'.repeat(2)}>`;
  const version = isPdf2 ? '2.0' : flavour.startsWith('A-1') ? '1.4' : '1.7';
  return latin1(textOf(buildPdf(objects, { trailer: `/ID[${id}${id}]` })).replace('1.7', version));
}
