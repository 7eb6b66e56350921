import type { PdfDocument } from '../reading/document.ts';
import { beyondLimit, pdfLimits } from '../reading/refusals.ts';
import { literalTextString, textString } from '../reading/strings.ts';
import { type Dict, dict, entry, list, name, numberIn, numeral, numerals, type Ref } from '../reading/values.ts';
import { strictValidatorsObject, type Warn } from '../structure/earlier-signatures.ts';
import type { Page } from '../structure/pages.ts';
import type { Restrictions } from '../structure/restrictions.ts';
import { standardsOf } from '../structure/standards.ts';
import type { Update } from '../writing/update.ts';

interface NewWidget {
  id: Ref;
  widget: Dict;
  page: Page;
  description: string;
  /** Only a visible one has a language, and needs a tag. */
  lang: string | undefined;
}

export const isTagged = (pdf: PdfDocument) => entry(pdf.catalog, 'StructTreeRoot')?.kind === 'ref';

/** Gives a new widget of a tagged file what PDF/UA asks for. */
export function tagWidget(update: Update, added: NewWidget, { isSigned }: Restrictions, warn: Warn): void {
  const { pdf } = update;
  const { widget, page, lang } = added;
  // PDF/UA-2 wants a description of every widget, and PDF/UA-1 none whose language is unknown.
  if (lang || entry(pdf.catalog, 'Lang')) update.set(widget, 'Contents', textString(added.description));
  const order = pdf.name(page.dict, 'Tabs');
  const lacksOrder = order !== 'S' && (!entry(page.dict, 'Tabs') || standardsOf(pdf).pdfUA === 1);
  if (!lacksOrder && !lang) return;
  if (isSigned) {
    // pyHanko takes a change to a page or to the tags for tampering, so only a file that claims PDF/UA gets one.
    if (!standardsOf(pdf).pdfUA) return;
    warn(strictValidatorsObject("PDF/UA demands a change to the document's tags or tab order"));
  }
  if (lacksOrder) update.set(page.dict, 'Tabs', name('S'));
  if (lang) addTag(update, added, lang);
}

function addTag(update: Update, { id, widget, page, description }: NewWidget, lang: string): void {
  const { pdf } = update;
  const rootId = entry(pdf.catalog, 'StructTreeRoot');
  const root = pdf.asDict(rootId);
  if (!root) return;

  // The tag goes at the end of the element for the whole document, if there is one.
  const top = childrenOf(pdf, root);
  const [only] = top.length === 1 ? top : [];
  const parentId = only?.kind === 'ref' && pdf.name(pdf.asDict(only), 'S') === 'Document' ? only : rootId;
  const parent = pdf.asDict(parentId) ?? root;
  const K = dict({ Type: name('OBJR'), Obj: id, Pg: page.id });
  // veraPDF finds an /Alt in hexadecimal unequal to the same /Contents, and encryption writes all strings so.
  const Alt = pdf.cipher ? undefined : literalTextString(description);
  const Lang = textString(lang);
  const tag = update.add(dict({ Type: name('StructElem'), S: name('Form'), P: parentId, Pg: page.id, Alt, Lang, K }));
  if (pdf.get(parent, 'K')?.kind === 'list') update.push(parent, 'K', tag);
  else update.set(parent, 'K', list([...childrenOf(pdf, parent), tag]));
  update.set(widget, 'TU', textString(description));
  update.set(widget, 'StructParent', numeral(addToParentTree(update, root, tag)));
}

function childrenOf(pdf: PdfDocument, element: Dict) {
  const children = entry(element, 'K');
  if (!children || !pdf.resolve(children)) return [];
  return pdf.resolve(children)?.kind === 'list' ? pdf.items(element, 'K') : [children];
}

/** The parent tree is sorted by key, so a new highest key belongs at the end of its last leaf. */
function addToParentTree(update: Update, root: Dict, tag: Ref): number {
  const { pdf } = update;
  const path: Dict[] = [];
  let leaf = update.dictIn(root, 'ParentTree');
  for (let node: Dict | undefined = leaf; node; node = pdf.asDict(pdf.items(node, 'Kids').at(-1))) {
    if (path.push(node) > pdfLimits.depth) throw beyondLimit('depth');
    leaf = node;
  }
  const highest = numberIn(pdf.resolve(pdf.items(leaf, 'Nums').at(-2))) ?? -1;
  const key = Math.max(highest + 1, pdf.number(root, 'ParentTreeNextKey') ?? 0);
  update.push(leaf, 'Nums', numeral(key), tag);
  for (const node of path.filter((each) => entry(each, 'Limits')))
    update.set(node, 'Limits', numerals([pdf.numbers(node, 'Limits')[0] || 0, key]));
  update.set(root, 'ParentTreeNextKey', numeral(key + 1));
  return key;
}
