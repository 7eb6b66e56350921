import type { Messages } from '../messages/catalogue.ts';
import { messages } from '../messages/index.ts';
import type { Language } from '../messages/language.ts';
import { attributes, type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated } from '../parts/isolated-text.ts';
import type { ApprovalView, DocumentView } from '../parts/views.ts';
import { mannerList } from './approval-terms.ts';
import { termsMessages } from './messages/index.ts';

/** A longer list scrolls in a box of its own, a single tab stop, so that the buttons stay close. */
const rowsWithoutScrolling = 5;

/** What the approval is bound to: a list of documents, one digest for the batch, or nothing. */
export function documentsSection(language: Language, view: ApprovalView): Html {
  const text = messages[language];
  const { documents, summary } = view;
  if (documents.length === 0 && !summary) return unboundWarning(text);
  return html`${documents.length > 0 && list(language, view)}${summary && batch(text, summary)}`;
}

/** Where the application did not say what its digests are of, the form in which a person could compare them. */
export function possibleFileDigests({ documents: text }: Messages, { documents, hashName }: ApprovalView) {
  const unstated = documents.filter(({ hashType }) => !hashType);
  if (unstated.length === 0 || documents.length > rowsWithoutScrolling) return undefined;
  return html`<p class="hint">${text.ifWholeFile} ${text.compareWith(commandFor(hashName))}</p>
    ${unstated.map(({ digest }) => html`<code translate="no">${inHex(digest)}</code>`)}`;
}

const inHex = (digest: string) => Buffer.from(digest, 'base64').toString('hex');

const commandFor = (hashName = 'SHA-256') => hashName.replace(/SHA-(\d+)/g, 'sha$1sum');

function digestKind(documents: DocumentView[]): keyof Messages['documents']['digestOf'] {
  if (documents.every(({ hashType }) => hashType === 'sodr')) return 'file';
  return documents.every(({ hashType }) => hashType && hashType !== 'sodr') ? 'data' : 'either';
}

function list(language: Language, { documents, hashName, documentUrl }: ApprovalView): Html {
  const [{ documents: text }, words] = [messages[language], termsMessages[language]];
  const scrolls = documents.length > rowsWithoutScrolling;
  const unshown = documents.filter(({ terms }) => !terms?.shown);
  const kind = unshown.length > 0 && digestKind(unshown);
  const hints = [
    unshown.length < documents.length && words.readFirst,
    documents.some(({ label }) => label?.trim()) && text.namedByApplication,
    kind && text.digestOf[kind](hashName ? ` (${hashName})` : ''),
    kind === 'file' && text.compareWith(commandFor(hashName)),
    scrolls && text.scroll,
  ];
  // What holds for all is said once, below the list.
  const manners = documents.map(({ terms }) => terms && mannerList(language, terms));
  const common = manners.every((each) => each?.markup === manners[0]?.markup) ? manners[0] : undefined;
  const rows = documents.map((document, place) => {
    const file = fileOf(language, document, `${documentUrl}&place=${place}`);
    return html`<li>${file}${!common && manners[place]}</li>`;
  });
  const scrollBox = scrolls && attributes({ tabindex: '0', role: 'region', 'aria-labelledby': 'documents' });
  const nothingElse = manners.every(Boolean) && html`<p class="hint">${words.nothingElse}</p>`;
  return html`<section>
    <h2 id="documents">${text.heading(documents.length)}</h2>
    <p class="hint">${hints.filter(Boolean).join(' ')}</p>
    <div class="documents" translate="no"${scrollBox}><ol>${rows}</ol></div>
    ${!common && nothingElse}
  </section>
  ${common && html`<section><h2>${words.heading}</h2>${common}${nothingElse}</section>`}`;
}

/** The link opens a tab of its own, so that the page keeps what was typed. */
function fileOf(language: Language, { label, digest, hashType, terms }: DocumentView, url: string): Html {
  const name = label?.trim() ? html`<q>${isolated(label)}</q>` : html`<i>${messages[language].documents.unnamed}</i>`;
  if (!terms?.shown) return html`${name}<code>${hashType === 'sodr' ? inHex(digest) : digest}</code>`;
  const words = termsMessages[language];
  const { kind, length } = terms.shown;
  const facts = [words.kinds[kind], sizeOf(language, length), kind === 'other' ? words.download : words.open];
  return html`<a class="document" href="${url}" target="_blank" rel="noopener">${name} <span class="detail">${facts.join(' · ')}</span></a>`;
}

function sizeOf(language: Language, bytes: number): string {
  const [amount, unit] = bytes < 1e6 ? [Math.max(1, Math.round(bytes / 1e3)), 'kilobyte'] : [bytes / 1e6, 'megabyte'];
  return amount.toLocaleString(language, { style: 'unit', unit, maximumFractionDigits: 1 });
}

function batch({ documents: text }: Messages, { digest, hashName }: NonNullable<ApprovalView['summary']>): Html {
  return html`<section>
    <h2>${text.summaryHeading} (${hashName})</h2>
    <p class="hint">${text.summaryHint}</p>
    <code class="digest" translate="no">${digest}</code>
  </section>`;
}

function unboundWarning({ documents: text }: Messages): Html {
  return html`<div class="banner warning">
    ${icon('warning')}<p><strong>${text.unboundHeading}</strong> ${text.unboundWarning}</p>
  </div>`;
}
