import { attributes, type Html, html } from './html.ts';
import { icon } from './icons.ts';
import { isolated } from './isolated-text.ts';
import type { Messages } from './messages/catalogue.ts';
import type { ApprovalView, DocumentView } from './views.ts';

/** A longer list scrolls in a box of its own, a single tab stop, so that the buttons stay close. */
const rowsWithoutScrolling = 5;

/** What the approval is bound to: a list of documents, one digest for the batch, or nothing. */
export function documentsSection(text: Messages, { documents, hashName, summary }: ApprovalView): Html {
  if (documents.length === 0 && !summary) return unboundWarning(text);
  return html`${documents.length > 0 && list(text, documents, hashName)}${summary && batch(text, summary)}`;
}

function list({ documents: text }: Messages, documents: DocumentView[], hashName?: string): Html {
  const scrolls = documents.length > rowsWithoutScrolling;
  const hints = [
    documents.some(({ label }) => label?.trim()) && text.namedByApplication,
    text.identifiedByDigest(hashName ? ` (${hashName})` : ''),
    scrolls && text.scroll,
  ];
  const rows = documents.map(
    ({ label, digest }) =>
      html`<li>${label?.trim() ? html`<q>${isolated(label)}</q>` : html`<i>${text.unnamed}</i>`}<code>${digest}</code></li>`,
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
