import { randomInt } from 'node:crypto';
import { type Context, cleanUp } from '../../aws/runtime/context.ts';
import { insert } from '../../aws/store/write.ts';
import type { HashType } from '../../basics/algorithms/hash-types.ts';
import { randomId } from '../../basics/encoding.ts';
import { isRefusal, type Reason } from '../../basics/errors.ts';
import type { Envelope, Format, Level } from '../../formats/documents/model/support.ts';
import type { Proof } from '../items/approval.ts';
import type { AuditEvent } from './events.ts';

/** One partition takes 1,000 write units a second, so even one credential's records are spread. */
export const AUDIT_SHARDS = 8;

/** What the owner approved, where `signDoc` worked out from it the hash that the key signed. */
export interface SignedDocumentEntry {
  hash: string;
  hashType: HashType;
  /** Of a whole file, in bytes. A signed PDF starts with exactly that file. */
  length?: number;
  format: Format;
  level: Level;
  envelope: Envelope;
  /** The approval page offered the file. Whether the owner read it, nobody knows. */
  shown?: true;
}

export interface AuditEntry {
  event: AuditEvent;
  /** Who asked: the application, or the admin client. */
  clientId?: string;
  /** Who changed the directory, when it was not an admin client. */
  actor?: 'owner' | 'maintenance' | 'waking';
  userID?: string;
  credentialID?: string;
  /** In hex: the certificate that the credential had. */
  certificateSerial?: string;
  /** Of a credential with a key on demand: the key that it had. */
  keyArn?: string;
  /** The `sub` of the client's account token. */
  account?: string;
  /** Joins an approval's records: authorized, extended, signed. */
  approvalId?: string;
  approval?: Proof;
  count?: number;
  hashes?: string[];
  /** What the application called each of `hashes`. */
  labels?: string[];
  /** From `signDoc`: one for each of `hashes`. */
  documents?: SignedDocumentEntry[];
  hashAlgorithmOID?: string;
  signAlgo?: string;
  /** One for each hash, when a batch mixes algorithms. */
  signAlgos?: string[];
  clientData?: string;
  description?: string;
  /** The client, provider, passkey, key or certificate that an admin acted on. */
  target?: string;
  /** The names of the members that were changed. */
  changed?: string[];
  /** What they were set to, without any secret: see `valuesForTrail`. */
  values?: Record<string, unknown>;
  /** How a user signed in, or tried to. */
  method?: string;
  /** Which kind was revoked or came back. */
  token?: 'access' | 'refresh' | 'sad' | 'code';
  /** Of a token that was issued. */
  scope?: string;
  operation?: string;
  reason?: Reason;
  /** On a `failed` record: the record whose action did not complete. */
  failedRecord?: string;
}

export interface AuditRecord extends AuditEntry {
  id: string;
  time: string;
  requestId: string;
  sourceAddress?: string;
}

export function auditPartition(credentialID: string | undefined, shard: number): string {
  return credentialID === undefined ? `service#${shard}` : `credential#${shard}#${credentialID}`;
}

let sequence = 0;

/** Ids rise within an instance, which keeps the records of one millisecond in the order they were made. */
export function newAuditId(): string {
  sequence = (sequence + 1) % 36 ** 4;
  return `${sequence.toString(36).padStart(4, '0')}${randomId(9)}`;
}

export async function writeAudit(context: Context, entry: AuditEntry, id = newAuditId()): Promise<void> {
  const now = new Date();
  const { requestId, sourceAddress } = context;
  const record: AuditRecord = { id, time: now.toISOString(), ...entry, requestId, sourceAddress };
  const shard = randomInt(AUDIT_SHARDS);
  const days = context.settings.auditRetentionDays;
  const expiresAt = days === undefined ? undefined : Math.ceil(now.getTime() / 1000) + days * 86_400;
  const key = { table: 'audit' as const, pk: auditPartition(entry.credentialID, shard) };
  await insert<object>(context, key, { sk: `${record.time}#${id}`, shard, expiresAt, record });
}

/** Records cannot be changed, so one whose action then failed gets a second record that names it. */
export function auditFailure(context: Context, entry: AuditEntry, failedRecord: string, error: unknown) {
  const { event, clientId, actor, userID, credentialID, approvalId, target } = entry;
  const failure = { clientId, actor, userID, credentialID, approvalId, target, operation: event, failedRecord };
  const reason = isRefusal(error) ? error.reason : 'internal';
  return cleanUp(context, 'record a failure', (fresh) => writeAudit(fresh, { event: 'failed', ...failure, reason }));
}

/** The record comes first, so that no change can exist without one. */
export async function audited<Result>(context: Context, entry: AuditEntry, change: () => Promise<Result>) {
  const id = newAuditId();
  try {
    await writeAudit(context, entry, id);
    return await change();
  } catch (error) {
    await auditFailure(context, entry, id, error);
    throw error;
  }
}

export type Attempt = Omit<AuditEntry, 'event' | 'reason'> & { operation: string };

/** For callers who are known already: a stranger must not be able to fill the trail. */
export async function auditingRefusals<Result>(context: Context, attempt: Attempt, checks: () => Promise<Result>) {
  try {
    return await checks();
  } catch (error) {
    if (isRefusal(error) && error.reason !== 'unavailable') await auditRefusal(context, attempt, error.reason);
    throw error;
  }
}

export function auditRefusal(context: Context, attempt: Attempt, reason: Reason): Promise<void> {
  return cleanUp(context, 'record a refusal', (fresh) => writeAudit(fresh, { event: 'refused', ...attempt, reason }));
}
