import type { Context } from '../../aws/runtime/context.ts';
import { type AuditEntry, auditFailure, newAuditId, writeAudit } from './record.ts';

/**
 * For work whose result is harmless until it is handed out: the record is written beside it, not first, which saves a
 * round trip. If either fails there is no result, and a `failed` record names the first.
 */
export async function auditedBeside<Result>(
  context: Context,
  entry: AuditEntry,
  work: () => Promise<Result>,
  undo?: () => Promise<void>,
): Promise<Result> {
  const recordId = newAuditId();
  const recorded = writeAudit(context, entry, recordId);
  try {
    const [result] = await Promise.all([work(), recorded]);
    return result;
  } catch (error) {
    const recordFailure = Promise.allSettled([recorded]).then(() => auditFailure(context, entry, recordId, error));
    await Promise.all([undo?.(), recordFailure]);
    throw error;
  }
}
