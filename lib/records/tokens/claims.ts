import type { Service } from '../../aws/runtime/service.ts';
import { decrypt, encrypt } from '../../aws/secrets/cipher.ts';
import { epochSeconds } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';

/** Names the token's format, lets secret scanners find one, and keeps it from starting with a dash. */
const PREFIX = 'csc1.';

interface TokenClaims {
  /** The token's secret. Only its fingerprint is stored. */
  id: string;
  client: string;
  /** The identity provider that the user signed in with. */
  provider?: string;
  exp: number;
}

export interface AccessClaims extends TokenClaims {
  use: 'access';
  user?: string;
  grant?: string;
}

export interface RefreshClaims extends TokenClaims {
  use: 'refresh';
  user: string;
  grant: string;
}

export interface SadClaims extends TokenClaims {
  use: 'sad';
  user: string;
  approval: string;
  grant?: string;
}

export type BearerClaims = AccessClaims | SadClaims;
export type ClientTokenClaims = BearerClaims | RefreshClaims;

/** All that the service hands out encrypted. `use` keeps one kind from passing for another. */
export interface Claims {
  use: string;
  exp: number;
}

/**
 * A token is encrypted JSON: its holder cannot read it. It names every item needed to check it, so one read is enough.
 * Nobody else reads it, so it need not be a JWE, whose WebCrypto calls each cost a trip to the thread pool.
 */
export async function writeToken<Written extends Claims>(service: Service, claims: Written): Promise<string> {
  const { tokens } = await service.secret.keys();
  return `${PREFIX}${encrypt(tokens, PREFIX, Buffer.from(JSON.stringify(claims)))}`;
}

/** Undefined unless this deployment wrote the token for one of these uses. Expiry is left to the caller. */
export async function decryptClaims<Read extends Claims>(service: Service, token: string, ...uses: Read['use'][]) {
  if (token.length > limits.tokenLength || !token.startsWith(PREFIX)) return undefined;
  const { tokens } = await service.secret.keys();
  const json = decrypt(tokens, PREFIX, token.slice(PREFIX.length));
  const claims = json && (JSON.parse(json.toString()) as Read);
  return claims && uses.includes(claims.use) ? claims : undefined;
}

export async function decryptLiveClaims<Read extends Claims>(service: Service, token = '', use: Read['use']) {
  const claims = await decryptClaims<Read>(service, token, use);
  return claims && !hasExpired(claims) ? claims : undefined;
}

export function readToken<Use extends ClientTokenClaims['use']>(service: Service, token: string, ...uses: Use[]) {
  type Wanted = Extract<ClientTokenClaims, { use: Use }>;
  return decryptClaims<ClientTokenClaims>(service, token, ...uses) as Promise<Wanted | undefined>;
}

export async function readBearer(service: Service, token: string): Promise<BearerClaims> {
  const claims = await readToken(service, token, 'access', 'sad');
  if (!claims) throw unknownToken();
  checkNotExpired(claims);
  return claims;
}

export function hasExpired({ exp }: Claims): boolean {
  return exp <= epochSeconds();
}

export function checkNotExpired(claims: Claims): void {
  if (hasExpired(claims)) throw new Refusal('token_expired', 'Token has expired');
}

export function unknownToken(): Refusal {
  return new Refusal('token_unknown', 'Token was not recognized');
}
