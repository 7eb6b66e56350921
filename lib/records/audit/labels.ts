import type { AuditRecord } from './record.ts';

/**
 * What the application called the documents of a record. Where a passkey approved, its statement holds the labels.
 * Earlier releases left them to the record of the `approval`.
 */
export function labelsOf(record: AuditRecord, approval?: AuditRecord): string[] {
  const { labels, documents, hashes = [], approval: proof } = record;
  if (labels) return labels.filter(Boolean);
  const source: Pick<AuditRecord, 'hashes' | 'labels'> | undefined =
    proof?.method === 'passkey' ? JSON.parse(proof.statement) : approval;
  // An approval can be spent in parts, so each signed hash finds its own label.
  const signed = new Set(documents?.map(({ hash }) => hash) ?? hashes);
  return (source?.labels ?? []).filter((label, place) => label && signed.has(source?.hashes?.[place] ?? ''));
}
