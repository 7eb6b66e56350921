import { charge } from '../../../basics/work-budget.ts';
import { BASE64 } from '../../documents/xades/names.ts';
import { attributeOf, childAt, isElement, type XmlElement } from '../../documents/xml/tree.ts';
import type { Source } from '../../pdf/reading/source.ts';
import { digestOfPieces, type Pieces, wholeOf } from '../model/content.ts';
import { DETACHED, Obstacle } from '../model/problems.ts';
import { hashIn } from './algorithms.ts';
import { allAt, bytesIn, IndexedXml } from './document.ts';
import { omittedBy } from './filters.ts';
import { canonicalize, isCanonicalization, type Selection } from './selection.ts';

/** A `ds:Reference` that was followed. */
export interface Reference {
  hash: string;
  stated: Buffer;
  matches: boolean;
  /** What it signs. Absent if that is a detached document's bytes. */
  selection?: Selection;
  /** Only the text of the selected element is signed, as base64. */
  isDecoded?: boolean;
  /** After the transforms. */
  pieces(): Pieces;
}

export function isDetached(reference: XmlElement): boolean {
  return !/^(#|$)/.test(attributeOf(reference, 'URI') ?? 'none');
}

export function follow(reference: XmlElement, signature: XmlElement, xml: IndexedXml, detached?: Source): Reference {
  const [hash, stated] = [hashIn(reference), bytesIn(childAt(reference, 'DigestValue'))];
  const transforms = allAt(reference, 'Transforms', 'Transform');
  const target = targetOf(reference, transforms, signature, xml, detached);
  return { ...target, hash, stated, matches: digestOfPieces(hash, target.pieces()).equals(stated) };
}

type Target = Pick<Reference, 'selection' | 'isDecoded' | 'pieces'>;

function targetOf(
  reference: XmlElement,
  transforms: XmlElement[],
  signature: XmlElement,
  xml: IndexedXml,
  detached: Source | undefined,
): Target {
  if (!isDetached(reference))
    return transformed(select(attributeOf(reference, 'URI') ?? '', xml), transforms, signature);
  if (!detached) throw new Obstacle('content-missing', DETACHED);
  if (transforms.length === 0) return { pieces: () => detached.pieces() };
  const [only, further] = transforms;
  if (!only || further || !isCanonicalization(only)) {
    throw new Obstacle('unsupported', 'it transforms its detached document in a way that is not supported');
  }
  const content = new IndexedXml(wholeOf(detached));
  return { pieces: () => canonicalize({ xml: content, hasComments: true }, only) };
}

/** Only an XPointer keeps comments (XML Signature, section 4.4.3.3). */
function select(uri: string, xml: IndexedXml): Selection {
  if (uri === '' || uri === '#xpointer(/)') return { xml, hasComments: uri !== '' };
  const [, id] = /^#xpointer\(id\(['"](.*)['"]\)\)$/.exec(uri) ?? [];
  return { xml, top: xml.withId(id ?? uri.slice(1)), hasComments: id !== undefined };
}

/** Any filters come first, and then one transform that makes bytes. */
function transformed(whole: Selection, transforms: XmlElement[], signature: XmlElement): Target {
  const { xml, top } = whole;
  const last = transforms.at(-1);
  if (transforms.length === 1 && attributeOf(last, 'Algorithm') === BASE64 && top && !top.children.some(isElement)) {
    return { selection: whole, isDecoded: true, pieces: () => [bytesIn(top)] };
  }
  const method = last && isCanonicalization(last) ? last : undefined;
  const filters = transforms.filter((each) => each !== method).map((each) => omittedBy(each, signature, xml));
  const omits = (element: XmlElement) => {
    charge('step', filters.length);
    return filters.some((filter) => filter(element));
  };
  if (xml.lineageOf(top ?? xml.document.root).some(omits)) {
    throw new Obstacle('unsupported', 'one of its references leaves out all that it refers to');
  }
  const selection = { ...whole, omits };
  return { selection, pieces: () => canonicalize(selection, method) };
}
