import {
  createLocalJWKSet,
  decodeJwt,
  decodeProtectedHeader,
  errors,
  type JSONWebKeySet,
  type JWTVerifyOptions,
  jwtVerify,
} from 'jose';
import type { Context } from '../../../aws/runtime/context.ts';
import { matchesSealedDigest, type Sealed } from '../../../aws/secrets/sealing.ts';
import { isFirstUse } from '../../../aws/store/once.ts';
import { readItem, readSnapshot } from '../../../aws/store/read.ts';
import { epochSeconds } from '../../../basics/encoding.ts';
import { isRefusal, Refusal } from '../../../basics/errors.ts';
import { auditSparingly } from '../../../records/audit/sparingly.ts';
import {
  type Client,
  clientKey,
  clientSecretPlace,
  liveOldSecrets,
  mayRequest,
} from '../../../records/items/client.ts';

export const assertionAlgorithms = [
  ...['RS', 'PS', 'ES'].flatMap((family) => ['256', '384', '512'].map((bits) => `${family}${bits}`)),
  'EdDSA',
  'Ed25519',
];
export const CLOCK_TOLERANCE_SECONDS = 30;
const LONGEST_ASSERTION_SECONDS = 3600;

export interface ClientCredentials {
  clientId: string;
  secret?: string;
}

/** Basic credentials should be form-encoded but often are not, so a request can have more than one reading. */
export async function authenticateBySecret(context: Context, readings: ClientCredentials[]): Promise<Client> {
  const keys = readings.map(({ clientId }) => clientKey(clientId));
  const snapshot = await readSnapshot(context, keys);
  for (const { clientId, secret } of readings) {
    const client = snapshot.get(clientKey(clientId));
    if (client?.status !== 'enabled') continue;
    if (client.public && !secret) return client;
    if (!client.secret || !secret) continue;
    const matches = (sealed: Sealed) => matchesSealedDigest(context, clientSecretPlace(clientId), sealed, secret);
    if (await matches(client.secret)) return client;
    for (const old of liveOldSecrets(client)) if (await matches(old.secret)) return { ...client, oldEpoch: old.epoch };
  }
  await recordWrongSecret(
    context,
    keys.flatMap((key) => snapshot.get(key) ?? []),
    'client_secret',
  );
  throw badClient();
}

/** A secret can be guessed at without limit, so wherever one is tried, a wrong one shows in the trail and the alarm. */
export async function recordWrongSecret(context: Context, named: Client[], method: string): Promise<void> {
  if (named.some((client) => mayRequest(client, 'admin'))) context.metrics.add('WrongAdminSecrets');
  await recordRefusal(context, named[0], method);
}

/** `private_key_jwt` (RFC 7523). An assertion works once. */
export async function authenticateByAssertion(context: Context, assertion: string, audience: string[]) {
  const clientId = subjectOf(assertion);
  const client = await readItem(context, clientKey(clientId));
  try {
    return await checkAssertion(context, client, assertion, audience);
  } catch (error) {
    if (isRefusal(error, 'invalid_client')) await recordRefusal(context, client, 'private_key_jwt');
    throw error;
  }
}

/** Only for a client that exists, since a stranger could make up any number of others. */
async function recordRefusal(context: Context, client: Client | undefined, method: string): Promise<void> {
  if (!client) return;
  const { clientId } = client;
  const entry = { event: 'refused', operation: 'authenticate', reason: 'invalid_client', clientId, method } as const;
  await auditSparingly(context, `client ${clientId}`, entry);
}

async function checkAssertion(context: Context, client: Client | undefined, assertion: string, audience: string[]) {
  if (client?.status !== 'enabled' || !client.jwks) throw badClient();
  const { clientId } = client;
  const { jti, exp = 0 } = await verifyWithAnyKey(assertion, client.jwks, {
    algorithms: assertionAlgorithms,
    issuer: clientId,
    audience,
    requiredClaims: ['exp', 'jti'],
    clockTolerance: CLOCK_TOLERANCE_SECONDS,
  }).catch((error) => {
    // A claim is named only once the signature has shown that the sender holds the key.
    const isClaim = error instanceof errors.JWTClaimValidationFailed || error instanceof errors.JWTExpired;
    throw isClaim ? badClient(`the ${error.claim} claim of client_assertion is not acceptable`) : badClient();
  });
  if (exp > epochSeconds() + LONGEST_ASSERTION_SECONDS + CLOCK_TOLERANCE_SECONDS) {
    throw badClient('client_assertion must expire within an hour');
  }
  if (await isFirstUse(context, ['client assertion', clientId, JSON.stringify(jti)], exp))
    return client satisfies Client;
  throw badClient('client_assertion was used before');
}

function subjectOf(assertion: string): string {
  try {
    const { sub } = decodeJwt(assertion);
    if (typeof sub === 'string' && sub.isWellFormed()) return sub;
  } catch {
    // Refused below, like any other assertion that names no client.
  }
  throw badClient();
}

/** While a client rotates keys, an assertion without a `kid` matches more than one. */
async function verifyWithAnyKey(assertion: string, jwks: JSONWebKeySet, options: JWTVerifyOptions) {
  try {
    return (await jwtVerify(assertion, createLocalJWKSet(namedAsIn(assertion, jwks)), options)).payload;
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error) {
      try {
        return (await jwtVerify(assertion, key, options)).payload;
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw error;
  }
}

/** Libraries put a `kid` of their own making into an assertion. A key that was registered without one answers to any. */
function namedAsIn(assertion: string, { keys }: JSONWebKeySet): JSONWebKeySet {
  const { kid } = decodeProtectedHeader(assertion);
  return { keys: keys.map((key) => ({ ...key, kid: key.kid ?? kid })) };
}

export function badClient(cause?: string): Refusal {
  return new Refusal('invalid_client', cause ? `Bad client credentials: ${cause}` : 'Bad client credentials');
}
