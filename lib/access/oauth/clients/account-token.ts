import { compactVerify, errors, jwtVerify } from 'jose';
import type { Context } from '../../../aws/runtime/context.ts';
import { type Sealed, unsealStored } from '../../../aws/secrets/sealing.ts';
import { isFirstUse } from '../../../aws/store/once.ts';
import { invalidParameter, missingParameter } from '../../../basics/errors.ts';
import { limits } from '../../../basics/limits.ts';
import { type Client, clientSecretPlace, liveOldSecrets } from '../../../records/items/client.ts';
import { CLOCK_TOLERANCE_SECONDS, recordWrongSecret } from './client-authentication.ts';

const MAX_AGE_SECONDS = 300;

const refuse = (cause: string) => invalidParameter('account_token', cause);

/** That of the present secret, unless the token was made with one that is still in its overlap. */
async function keyOf(context: Context, client: Client, present: Sealed, token: string): Promise<Buffer> {
  const open = (secret: Sealed) => unsealStored(context, clientSecretPlace(client.clientId), secret);
  for (const { secret } of liveOldSecrets(client)) {
    const key = await open(secret);
    if (await compactVerify(token, key).catch(() => undefined)) return key;
  }
  return open(present);
}

/** Checks and spends a CSC account token, and returns the account that it names. */
export async function spendAccountToken(context: Context, client: Client, token: string | undefined) {
  if (token === undefined) {
    if (client.requireAccountToken) throw missingParameter('account_token');
    return undefined;
  }
  if (!client.secret) throw refuse('the client has no secret to key it with');
  const key = await keyOf(context, client, client.secret, token);
  const { payload } = await jwtVerify(token, key, {
    algorithms: ['HS256'],
    maxTokenAge: MAX_AGE_SECONDS,
    clockTolerance: CLOCK_TOLERANCE_SECONDS,
    requiredClaims: ['sub', 'jti', 'azp'],
  }).catch(async (error) => {
    if (error instanceof errors.JWTExpired) throw refuse(`it has expired: iat must be within ${MAX_AGE_SECONDS} s`);
    if (error instanceof errors.JWTClaimValidationFailed) throw refuse(`its ${error.claim} claim is missing or wrong`);
    await recordWrongSecret(context, [client], 'account_token');
    throw refuse('it is not an HS256 JWT keyed with the SHA-256 of the client secret');
  });
  const { sub, azp, jti, iat = 0 } = payload;
  if (azp !== client.clientId) throw refuse('its azp claim is not the client_id');
  if (typeof sub !== 'string' || !sub || !sub.isWellFormed() || sub.length > limits.nameLength) {
    throw refuse(`its sub claim must be text of at most ${limits.nameLength} characters`);
  }
  if (await isFirstUse(context, ['account token', client.clientId, JSON.stringify(jti)], iat + MAX_AGE_SECONDS))
    return sub;
  throw refuse('it was used before');
}
