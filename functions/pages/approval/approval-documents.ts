import type { Messages } from '../messages/catalogue.ts';
import { attributes, type Html, html } from '../parts/html.ts';
import { icon } from '../parts/icons.ts';
import { isolated } from '../parts/isolated-text.ts';
import type { ApprovalView, DocumentView } from '../parts/views.ts';

/** A longer list scrolls in a box of its own, a single tab stop, so that the buttons stay close. */
const rowsWithoutScrolling = 5;

/** What the approval is bound to: a list of documents, one digest for the batch, or nothing. */
export function documentsSection(text: Messages, { documents, hashName, summary }: ApprovalView): Html {
  if (documents.length === 0 && !summary) return unboundWarning(text);
  return html`${documents.length > 0 && list(text, documents, hashName)}${summary && batch(text, summary)}`;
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

function list({ documents: text }: Messages, documents: DocumentView[], hashName?: string): Html {
  const scrolls = documents.length > rowsWithoutScrolling;
  const kind = digestKind(documents);
  const hints = [
    documents.some(({ label }) => label?.trim()) && text.namedByApplication,
    text.digestOf[kind](hashName ? ` (${hashName})` : ''),
    kind === 'file' && text.compareWith(commandFor(hashName)),
    scrolls && text.scroll,
  ];
  const rows = documents.map(
    ({ label, digest, hashType }) =>
      html`<li>${label?.trim() ? html`<q>${isolated(label)}</q>` : html`<i>${text.unnamed}</i>`}<code>${hashType === 'sodr' ? inHex(digest) : digest}</code></li>`,
  );
  const scrollBox = scrolls && attributes({ tabindex: '0', role: 'region', 'aria-labelledby': 'documents' });
  return html`<section>
    <h2 id="documents">${text.heading(documents.length)}</h2>
    <p class="hint">${hints.filter(Boolean).join(' ')}</p>
    <div class="documents" translate="no"${scrollBox}><ol>${rows}</ol></div>
  </section>`;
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
