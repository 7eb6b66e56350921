import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isRefusal } from '../../lib/basics/errors.ts';
import { documentLimits } from '../../lib/formats/documents/model/limits.ts';
import { canonicalPieces } from '../../lib/formats/documents/xml/canonical.ts';
import { readXml } from '../../lib/formats/documents/xml/read.ts';
import { useLocalEngine } from './local-engine.ts';
import { xmlTraps } from './xml-samples.ts';

const { signOne } = await useLocalEngine();
const canonicalOf = (xml: string | Buffer) => [...canonicalPieces(readXml(Buffer.from(xml)).nodes)].join('');
const enveloped = async (xml: string) => (await signOne({ format: 'XAdES', document: Buffer.from(xml) })).toString();
const SIGNATURE = /<ds:Signature .*<\/ds:Signature>/s;

describe('the canonical form', () => {
  it.each(xmlTraps)('is right for %s', (_, xml, canonical) => {
    expect(canonicalOf(xml)).toBe(canonical);
  });

  it('does not depend on how text is spelled', () => {
    const character = fc.constantFrom(...'a <>&"\'\t\n\r]é\u0085\u2028😀');
    const spellings = fc.array(fc.tuple(character, fc.boolean()));
    const property = fc.property(spellings, (characters) => {
      const reference = (text: string) => `&#${text.codePointAt(0)};`;
      const plain = characters.map(([text]) => reference(text)).join('');
      const mixed = characters.map(([text, isData]) =>
        isData && text !== '\r' ? `<![CDATA[${text}]]><!---->` : reference(text),
      );
      const canonical = canonicalOf(`<r a="${plain}">${plain}</r>`);
      expect(canonicalOf(`<r\na = '${plain}'>${mixed.join('')}</r\n>`)).toBe(canonical);
      expect(canonicalOf(canonical)).toBe(canonical);
    });
    fc.assert(property, { seed: 1, numRuns: 100 });
  });
});

describe('an enveloped signature', () => {
  it.each(xmlTraps.filter(([, xml]) => !xml.endsWith('/>')))('keeps every byte of %s', async (_, xml) => {
    expect((await enveloped(xml)).replace(SIGNATURE, '')).toBe(xml);
  });

  it('gives an empty root an end tag', async () => {
    expect((await enveloped('<p:r xmlns:p="urn:p" />\n')).replace(SIGNATURE, '|')).toBe(
      '<p:r xmlns:p="urn:p" >|</p:r>\n',
    );
  });

  const signatureOver = (uri: string, transforms = '') =>
    `<Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo><Reference URI="${uri}">${transforms}</Reference></SignedInfo></Signature>`;

  it('is refused where it would break an earlier one', async () => {
    const signed = [await enveloped('<r></r>'), `<r ID="a">${signatureOver('#a')}</r>`, signatureOver('file')];
    for (const xml of signed) await expect(enveloped(xml)).rejects.toThrow('would break. Sign it as Detached');
  });

  it('joins one that covers only a part, or leaves all signatures out', async () => {
    const filter =
      '<Transforms><Transform><XPath Filter="subtract">/descendant::ds:Signature</XPath></Transform></Transforms>';
    for (const xml of [`<r><a ID="a"/>${signatureOver('#a')}</r>`, `<r>${signatureOver('', filter)}</r>`]) {
      expect((await enveloped(xml)).replace(SIGNATURE, '')).toBe(xml);
    }
  });
});

describe('XML is refused', () => {
  const manyAttributes = Array.from({ length: documentLimits.xmlAttributes + 1 }, (_, index) => ` a${index}=""`).join(
    '',
  );

  it.each([
    ['<!DOCTYPE r [<!ENTITY e SYSTEM "other.xml">]><r>&e;</r>', 'has a DOCTYPE'],
    ['<r>&nbsp;</r>', 'an & starts no entity'],
    ['<r>\n\nR & D</r>', 'in line 3: an & starts'],
    ['<r a="&#0;"/>', 'an & starts no entity'],
    ['<r>&#xD800;</r>', 'an & starts no entity'],
    ['<r>&#x110000;</r>', 'an & starts no entity'],
    ['<r>\u0001</r>', 'control character'],
    ['<r>]]></r>', ']]> outside'],
    ['<r a=1/>', 'a tag is malformed'],
    ['<r a="1"b="2"/>', 'a tag is malformed'],
    ['<r><a></r></a>', 'does not match'],
    ['<r><a>', 'ends before its root'],
    ['<r/><r/>', 'outside the root'],
    ['<r/>x', 'outside the root'],
    ['<!-- -->', 'no root'],
    ['<r><!-- -- --></r>', 'a comment'],
    ['<r a="1" a="2"/>', 'same attribute twice'],
    ['<r xmlns:p="urn:a" xmlns:q="urn:a" p:a="1" q:a="2"/>', 'same attribute twice'],
    ['<p:r/>', 'prefix is not declared'],
    ['<r xmlns="invoices"/>', 'not an absolute URI'],
    ['\n<?xml version="1.0"?><r/>', 'not at the very start'],
    ['<?xml version="1.1"?><r/>', 'only XML 1.0'],
    [Buffer.from('<r>é</r>', 'latin1'), 'not valid UTF-8'],
    ['{}', 'it is not XML'],
  ])('if it is %j', (xml, cause) => {
    expect(() => canonicalOf(xml)).toThrow(cause);
  });

  it('beyond each limit', () => {
    const nested = (depth: number) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
    expect(canonicalOf(nested(documentLimits.xmlDepth))).toBe(nested(documentLimits.xmlDepth));
    expect(() => canonicalOf(nested(documentLimits.xmlDepth + 1))).toThrow('nested more than');
    expect(() => canonicalOf(`<r${manyAttributes}/>`)).toThrow('attributes');
    expect(() => canonicalOf(`<r>${'<!---->'.repeat(documentLimits.xmlParts)}</r>`)).toThrow('Sign it as Detached');
  });

  it('if its namespaces would make the canonical form huge', () => {
    const repeating = (length: number, uses: number) =>
      `<r xmlns:a="${'urn:'.padEnd(length, 'x')}">${'<a:b/>'.repeat(uses)}</r>`;
    const { xmlNamespaceLength, xmlNamespacesInUse } = documentLimits;
    expect(canonicalOf(repeating(xmlNamespaceLength, 2))).toContain('</a:b><a:b xmlns:a="urn:x');
    expect(() => canonicalOf(repeating(xmlNamespaceLength + 1, 1))).toThrow('a namespace of more than');
    const uses = xmlNamespacesInUse / xmlNamespaceLength + 1;
    expect(() => canonicalOf(repeating(xmlNamespaceLength, uses))).toThrow('repeat their namespaces');
  });

  it('or read, however it is damaged, and no refusal quotes it', () => {
    const damage = fc.tuple(
      fc.constantFrom(...xmlTraps),
      fc.nat(200),
      fc.nat(3),
      fc.constantFrom('', ...'<>&"/:!?= ]'),
    );
    const property = fc.property(damage, ([[, xml], place, length, text]) => {
      const at = place % xml.length;
      let canonical: string;
      try {
        canonical = canonicalOf(`${xml.slice(0, at)}${text}secret${xml.slice(at + length)}`);
      } catch (error) {
        return isRefusal(error) && !error.message.includes('secret');
      }
      return canonicalOf(canonical) === canonical;
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});
