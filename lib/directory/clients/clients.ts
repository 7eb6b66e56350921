import { createPublicKey, type JsonWebKey } from 'node:crypto';
import { checkRedirectUri } from '../../access/oauth/clients/redirect-uris.ts';
import { sealDigest } from '../../aws/secrets/sealing.ts';
import { isWeak, weaknessMark } from '../../aws/secrets/weakness.ts';
import { epochSeconds, randomId } from '../../basics/encoding.ts';
import { invalidParameter, Refusal } from '../../basics/errors.ts';
import {
  type Client,
  clientKey,
  clientSecretPlace,
  LOGIN_CLIENT_ID,
  liveOldSecrets,
  type OldSecret,
} from '../../records/items/client.ts';
import type { ActorContext } from '../editing/actor.ts';
import { type Changes, changedNames, withChanges } from '../editing/changes.ts';
import { changeMember, createMember, type Member } from '../editing/members.ts';

const MOST_OLD_SECRETS = 5;

type ClientFields = Omit<
  Client,
  'collection' | 'clientId' | 'epoch' | 'secret' | 'oldSecrets' | 'oldEpoch' | 'weakSecret' | 'createdAt'
>;
export type ClientChanges = Changes<ClientFields> & { clientSecret?: string | null; oldSecretValidFor?: number };
export type NewClient = ClientChanges & Pick<Client, 'clientId' | 'authorizedGrantTypes' | 'accessTokenValidity'>;

export function clientMember(clientId: string): Member<Client> {
  return { kind: 'client', key: clientKey(clientId), subject: { target: clientId } };
}

export async function createClient(context: ActorContext, fields: NewClient): Promise<Client> {
  const { clientId, authorizedGrantTypes, accessTokenValidity } = fields;
  if (clientId === LOGIN_CLIENT_ID) throw new Refusal('conflict', 'The client already exists');
  const blank: Client = {
    collection: 'client',
    clientId,
    epoch: randomId(9),
    status: 'enabled',
    public: false,
    authorizedGrantTypes,
    accessTokenValidity,
    redirectUris: [],
    users: [],
    requireAccountToken: false,
    createdAt: new Date().toISOString(),
  };
  return createMember(context, clientMember(clientId), await changed(context, blank, fields));
}

export function updateClient(context: ActorContext, clientId: string, changes: ClientChanges): Promise<Client> {
  const change = (client: Client) => changed(context, client, changes);
  return changeMember(context, clientMember(clientId), changedNames(changes), change);
}

async function changed(
  context: ActorContext,
  client: Client,
  { clientSecret, oldSecretValidFor, ...changes }: ClientChanges,
) {
  if (oldSecretValidFor !== undefined && !(clientSecret && client.secret)) {
    throw invalidParameter('oldSecretValidFor', 'it needs a new clientSecret, for a client that has one');
  }
  const secret = clientSecret && (await sealDigest(context, clientSecretPlace(client.clientId), clientSecret));
  const weakSecret =
    secret && clientSecret && isWeak(clientSecret, 'clientSecret', client.clientId) ? weaknessMark(secret) : undefined;
  // A secret is replaced because it may have leaked, and so may the tokens that it earned. Keys that are
  // rotated end nothing, but without any keys the client's refresh tokens would work for whoever holds them.
  const epoch = clientSecret !== undefined || (client.jwks && changes.jwks === null) ? randomId(9) : undefined;
  const oldSecrets = epoch === undefined ? undefined : overlapping(client, oldSecretValidFor);
  const next = withChanges(client, { ...changes, secret, weakSecret, epoch, oldSecrets });
  checkAuthentication(next);
  for (const uri of next.redirectUris) checkRedirectUri(uri);
  return next;
}

/** Earlier overlaps go on, so that repeating a change whose answer was lost does not stop the application. */
function overlapping(client: Client, seconds = 0): OldSecret[] | null {
  const { secret, epoch } = client;
  if (!secret || seconds === 0) return null;
  const earlier = liveOldSecrets(client);
  if (earlier.length >= MOST_OLD_SECRETS) {
    throw invalidParameter(
      'oldSecretValidFor',
      `${MOST_OLD_SECRETS} old secrets are still valid. Wait, or end them all`,
    );
  }
  return [...earlier, { secret, epoch, until: epochSeconds() + seconds }];
}

function checkAuthentication(client: Client): void {
  const means = [client.secret, client.jwks, client.public].filter(Boolean).length;
  if (means === 0) throw new Refusal('missing_parameter', 'ClientSecret is null or empty', { field: 'clientSecret' });
  if (means > 1) throw invalidParameter('clientSecret', 'a client has exactly one of clientSecret, jwks and public');
  if (client.public && client.authorizedGrantTypes.includes('client_credentials')) {
    throw invalidParameter('authorizedGrantTypes', 'a public client cannot use client_credentials');
  }
  if (client.requireAccountToken && !client.secret) {
    throw invalidParameter('requireAccountToken', 'account tokens are keyed by a clientSecret');
  }
  for (const key of client.jwks?.keys ?? []) checkPublicJwk(key as JsonWebKey);
}

function checkPublicJwk(key: JsonWebKey): void {
  if (['d', 'p', 'q', 'k'].some((member) => member in key)) {
    throw invalidParameter('jwks', 'it holds a private key. Send only the public members');
  }
  try {
    createPublicKey({ key, format: 'jwk' });
  } catch {
    throw invalidParameter('jwks', 'one of its keys is not an RSA, EC or OKP public key');
  }
}
