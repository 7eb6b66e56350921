import { causes } from '../trial/causes.ts';
import { check } from '../trial/finding.ts';
import type { Step } from '../trial/trial.ts';

/** A search by anything but the credential reads an index, which lags. */
const INDEX_SECONDS = 20;
const HEADER_LOST = 'A proxy drops or replaces the header X-Request-Id.';

interface AuditRecord {
  id: string;
  time: string;
  event: string;
  requestId: string;
  hashes?: string[];
}

export const auditStep: Step = {
  name: 'audit',
  after: 'signing',
  cause: causes.role('audit', 'the audit table or its index'),
  async run(trial) {
    async function search(filters: Record<string, string>) {
      const records: AuditRecord[] = [];
      let pageToken: string | undefined;
      do {
        const query = new URLSearchParams({ ...filters, ...(pageToken && { pageToken }) });
        const page = await trial.admin<{ records: AuditRecord[]; nextPageToken?: string }>(`/audit?${query}`);
        records.push(...page.records);
        pageToken = page.nextPageToken;
      } while (pageToken);
      return records;
    }

    const { hash = '', requestId } = trial.signed ?? {};
    const ofCredential = await search({ credentialID: trial.signer.credentialID });
    const record = ofCredential.find(({ event, hashes }) => event === 'signed' && hashes?.includes(hash));
    check(record, 'The trail does not show the signature.');
    check(record.requestId === requestId, 'The record has another request id than the answer had.', HEADER_LOST);

    const filters = { userID: trial.name, clientId: trial.name, event: 'signed', from: record.time };
    const inIndex = async () => {
      const found = await search(filters);
      check(
        found.some(({ id }) => id === record.id),
        'The index does not show the signature.',
      );
    };
    await trial.patiently(/index does not show/, inIndex, Math.min(INDEX_SECONDS, trial.options.wait));
    return 'the signature is found by its credential, and by its user, client and event';
  },
};
