import { limits } from '../../../basics/limits.ts';
import { parseJson } from '../jades/read-jws.ts';
import { unfitProperty } from '../model/refusals.ts';
import { readXml } from '../xml/read.ts';
import { attributeOf, findAll, isElement, localName, textOf } from '../xml/tree.ts';

/** The values inside one property, whatever form it came in. */
export type Parts = Record<string, string | undefined>;

/** What XAdES and JAdES call each part. */
const partsByName = new Map(
  Object.entries({
    id: ['Identifier'],
    hash: ['DigestMethod', 'digAlg'],
    digest: ['DigestValue', 'digVal'],
    url: ['SPURI', 'spURI'],
    role: ['ClaimedRole', 'qVals'],
    street: ['StreetAddress', 'streetAddress'],
    city: ['City', 'addressLocality'],
    region: ['StateOrProvince', 'addressRegion'],
    postalCode: ['PostalCode'],
    country: ['CountryName', 'addressCountry'],
  }).flatMap(([part, names]) => [part, ...names].map((name) => [name, part])),
);

/** A commitment is always written as one for all signed data, and a role as plain text. */
const impliedParts = ['AllSignedDataObjects', 'mediaType', 'encoding'];

type Leaf = [name: string, value: string];

/** Reads an XAdES element, a JAdES header value or plain text. Free text stays text, whatever it looks like. */
export function textParts(text: string, plainPart: string): Parts {
  const start = plainPart === 'text' ? '' : text.trimStart().charAt(0);
  if (start === '<') return partsOf(xmlLeaves(text));
  if (start !== '{' && start !== '[') return { [plainPart]: text };
  const json = parseJson(text);
  if (json === undefined) throw unfitProperty('its attribute_value is not valid JSON');
  return partsOf(jsonLeaves('value', json, 0));
}

function partsOf(leaves: Leaf[]): Parts {
  const parts: Parts = {};
  for (const [name, value] of leaves.filter(([name]) => !impliedParts.includes(name))) {
    const part = partsByName.get(name);
    if (!part) throw unfitProperty(`its part ${name.slice(0, 64).replace(/[^ -~]/g, '?')} is not supported`);
    if (part in parts) throw unfitProperty(`it has more than one ${part}`);
    parts[part] = value;
  }
  return parts;
}

function xmlLeaves(xml: string): Leaf[] {
  const leaves = findAll(readXml(Buffer.from(xml)).root, ({ children }) => !children.some(isElement));
  return leaves.map((leaf) => [localName(leaf), attributeOf(leaf, 'Algorithm') ?? textOf(leaf).trim()]);
}

function jsonLeaves(name: string, value: unknown, depth: number): Leaf[] {
  if (typeof value === 'string') return [[name, value]];
  if (typeof value !== 'object' || value === null || depth > limits.jsonDepth) {
    throw unfitProperty('each value in its JSON must be a string');
  }
  return Object.entries(value).flatMap(([key, member]) =>
    jsonLeaves(Array.isArray(value) ? name : key, member, depth + 1),
  );
}
