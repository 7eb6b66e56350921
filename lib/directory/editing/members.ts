import type { Context } from '../../aws/runtime/context.ts';
import type { Key } from '../../aws/store/items.ts';
import { readItem } from '../../aws/store/read.ts';
import { create, erase, modify } from '../../aws/store/write.ts';
import { Refusal } from '../../basics/errors.ts';
import type { AuditEntry } from '../../records/audit/record.ts';
import { valuesForTrail } from '../../records/audit/values.ts';
import { type ActorContext, auditedChange } from './actor.ts';

type Subject = Pick<AuditEntry, 'userID' | 'credentialID' | 'target'>;

/** One item of an admin collection. */
export interface Member<Item> {
  kind: 'client' | 'user' | 'credential' | 'provider' | 'authority' | 'profile';
  key: Key<Item>;
  /** How the audit trail names it. */
  subject: Subject;
}

export function notFound(kind: string): Refusal {
  return new Refusal('not_found', `The ${kind} was not found`);
}

export async function readMember<Item>(context: Context, { kind, key }: Member<Item>): Promise<Item> {
  const item = await readItem(context, key);
  if (!item) throw notFound(kind);
  return item;
}

export async function createMember<Item extends object>(
  context: ActorContext,
  { kind, key, subject }: Member<Item>,
  item: Item,
): Promise<Item> {
  const exists = new Refusal('conflict', `The ${kind} already exists`);
  if (await readItem(context, key)) throw exists;
  await auditedChange(context, { event: `${kind}.created`, ...subject, values: valuesForTrail(item) }, async () => {
    if (!(await create(context, key, item))) throw exists;
  });
  return item;
}

/** `change` runs once on what is stored now, so that a bad request leaves no record, and again for the write. */
export async function changeMember<Item extends object>(
  context: ActorContext,
  member: Member<Item>,
  entry: Partial<AuditEntry>,
  change: (item: Item) => Item | Promise<Item>,
): Promise<Item> {
  await change(await readMember(context, member));
  return auditedChange(context, { event: `${member.kind}.updated`, ...member.subject, ...entry }, async () => {
    const changed = await modify(context, member.key, change);
    if (!changed) throw notFound(member.kind);
    return changed;
  });
}

export async function deleteMember<Item>(context: ActorContext, member: Member<Item>): Promise<void> {
  await readMember(context, member);
  await auditedChange(context, { event: `${member.kind}.deleted`, ...member.subject }, () =>
    erase(context, member.key),
  );
}
