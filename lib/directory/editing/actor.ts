import type { Context } from '../../aws/runtime/context.ts';
import { type AuditEntry, audited } from '../../records/audit/record.ts';

/** Who changes the directory: an admin client, a user who changes what is their own, the periodic job, or a waking. */
export type Actor =
  | { role: 'admin'; clientId: string }
  | { role: 'owner'; userID: string; clientId?: string }
  | { role: 'maintenance' }
  | { role: 'waking'; clientId?: string };

export interface ActorContext extends Context {
  actor: Actor;
}

export function actingAs(context: Context, actor: Actor): ActorContext {
  return { ...context, actor };
}

/** Makes a change, after an audit record that says who made it. */
export function auditedChange<Result>(context: ActorContext, entry: AuditEntry, change: () => Promise<Result>) {
  const { actor } = context;
  const madeBy = {
    ...('clientId' in actor && { clientId: actor.clientId }),
    ...(actor.role !== 'admin' && { actor: actor.role }),
  };
  return audited(context, { ...entry, ...madeBy }, change);
}
