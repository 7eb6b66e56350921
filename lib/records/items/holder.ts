import type { Snapshot } from '../../aws/store/read.ts';
import { Refusal } from '../../basics/errors.ts';
import { type Client, clientAt, clientIn, earnedBy } from './client.ts';
import { type User, userKey } from './user.ts';

/** Whom a token, grant or approval was issued to. The epochs exclude a later client or user with the same id. */
export interface Holder {
  clientId: string;
  clientEpoch: string;
  userID?: string;
  userEpoch?: string;
  scopes: string[];
  /** The sign-in that it came from. Absent when the client acts because its `users` list allows it. */
  grantId?: string;
  /** The identity provider of that sign-in. Tokens name it, so that its record is read with the others. */
  provider?: string;
  /** The `sub` of the client's account token. */
  account?: string;
}

export function holderFor(client: Client, user: User | undefined, scopes: string[]): Holder {
  const { clientId, epoch: clientEpoch } = client;
  return earnedBy(client, { clientId, clientEpoch, userID: user?.userID, userEpoch: user?.epoch, scopes });
}

export function currentParties(snapshot: Snapshot, holder: Holder): { client: Client; user?: User } {
  const stored = clientIn(snapshot, holder.clientId);
  const client = stored && clientAt(stored, holder.clientEpoch);
  if (client?.status !== 'enabled') {
    throw revoked('its client was disabled, deleted or given a new secret');
  }
  if (holder.userID === undefined) return { client };
  const user = snapshot.get(userKey(holder.userID));
  if (user?.status !== 'enabled' || user.epoch !== holder.userEpoch) throw revoked('its user was disabled or deleted');
  return { client, user };
}

export function revoked(cause?: string): Refusal {
  return new Refusal('token_revoked', cause ? `Token was revoked: ${cause}` : 'Token was revoked');
}
