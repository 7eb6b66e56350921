import type { JSONWebKeySet } from 'jose';
import type { Sealed } from '../../aws/secrets/sealing.ts';
import { keysOf } from '../../aws/store/items.ts';
import type { Snapshot } from '../../aws/store/read.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { matchesPattern } from '../../basics/patterns.ts';

export const grantTypes = ['authorization_code', 'client_credentials', 'refresh_token'] as const;
export type GrantType = (typeof grantTypes)[number];

export type Status = 'enabled' | 'disabled';

export interface OldSecret {
  secret: Sealed;
  epoch: string;
  until: number;
}

export interface Client {
  collection: 'client';
  clientId: string;
  /** Random, and renewed with the secret, which ends the client's tokens. */
  epoch: string;
  status: Status;
  name?: string;
  /** The SHA-256 of the secret. It is also the key of account tokens, so it is sealed. */
  secret?: Sealed;
  /** Secrets that were replaced with an overlap. Each works until its time, and so does what its epoch earned. */
  oldSecrets?: OldSecret[];
  /** Never stored: the epoch of the old secret that this request's caller relies on. */
  oldEpoch?: string;
  /** See `weaknessMark`. */
  weakSecret?: string;
  jwks?: JSONWebKeySet;
  public: boolean;
  authorizedGrantTypes: GrantType[];
  accessTokenValidity: number;
  redirectUris: string[];
  users: string[];
  /** Absent: `service` and `credential`. */
  scopes?: string[];
  requireAccountToken: boolean;
  createdAt: string;
}

export const clientKey = keysOf<Client>('directory', 'client');

export const clientSecretPlace = (clientId: string) => `client secret ${clientId}`;

export const LOGIN_CLIENT_ID = 'csc-login';

/** Holds the tokens of `auth/login`. It has no grant type, so the OAuth endpoints give it nothing. */
export const loginClient: Client = {
  collection: 'client',
  clientId: LOGIN_CLIENT_ID,
  epoch: 'built-in',
  status: 'enabled',
  public: false,
  authorizedGrantTypes: [],
  accessTokenValidity: 0,
  redirectUris: [],
  users: [],
  requireAccountToken: false,
  createdAt: new Date(0).toISOString(),
};

export function clientIn(snapshot: Snapshot, clientId: string): Client | undefined {
  return clientId === LOGIN_CLIENT_ID ? loginClient : snapshot.get(clientKey(clientId));
}

export function liveOldSecrets({ oldSecrets = [] }: Client): OldSecret[] {
  return oldSecrets.filter(({ until }) => until > epochSeconds());
}

/** The client for a caller who holds something of this epoch, unless that has ended. */
export function clientAt(client: Client, epoch: string): Client | undefined {
  if (epoch === client.epoch) return client;
  return liveOldSecrets(client).some((old) => old.epoch === epoch) ? { ...client, oldEpoch: epoch } : undefined;
}

/** What is earned with an old secret, directly or through its tokens, ends with it. */
export function earnedBy<Earned extends { clientEpoch: string }>({ oldEpoch }: Client, earned: Earned): Earned {
  return { ...earned, clientEpoch: oldEpoch ?? earned.clientEpoch };
}

export function mayActFor({ users }: Client, userID: string): boolean {
  return users.some((pattern) => matchesPattern(pattern, userID));
}

export function checkGrantType({ authorizedGrantTypes }: Client, grantType: GrantType): void {
  if (authorizedGrantTypes.includes(grantType)) return;
  throw new Refusal('unauthorized_client', `The client is not registered for the grant type ${grantType}`);
}

export const clientScopes = [
  'service',
  'credential',
  'admin',
  'audit',
  'credential-creation',
  'credential-deletion',
] as const;
type Scope = (typeof clientScopes)[number];

/** The scopes of the admin API. `audit` reads the trail and nothing else. */
export const adminScopes = ['admin', 'audit'] as const;
export type AdminScope = (typeof adminScopes)[number];

export function mayRequest({ scopes }: Client, scope: Scope): boolean {
  return scopes ? scopes.includes(scope) : scope === 'service' || scope === 'credential';
}

export function checkMayRequest(client: Client, scope: Scope): void {
  if (mayRequest(client, scope)) return;
  throw new Refusal('invalid_scope', `The client is not registered for the scope ${scope}`);
}
