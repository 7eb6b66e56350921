import { hkdfSync } from 'node:crypto';
import type { Context } from '../../aws/runtime/context.ts';
import { isPattern } from '../../aws/secrets/weakness.ts';
import { invalidParameter } from '../../basics/errors.ts';
import { limits, shortest } from '../../basics/limits.ts';
import type { Credential } from '../../records/items/credential.ts';

const TOTP_SEED_BYTES = 20;

/** A new password or PIN, once it meets the minimum and was typed the same twice. */
export function chosenSecret(field: 'password' | 'pin', typed = '', repeated = ''): string {
  const secret = typed.normalize('NFKC');
  if ([...secret].length < shortest[field] || typed.length > limits.secretLength || isPattern(secret)) {
    throw invalidParameter(field, 'it is too short, too long or too easy to guess');
  }
  if (repeated.normalize('NFKC') !== secret) throw invalidParameter(`${field}_repeat`, 'the two differ');
  return typed;
}

/**
 * The seed that one browser is offered. It is derived and not stored: a reload shows the same one, while another
 * browser with the same link gets its own. Setting it renews `policyEpoch`, so it is never shown again.
 */
export async function offeredSeed(context: Context, credential: Credential, browserCookie: string): Promise<Buffer> {
  const { storage } = await context.secret.keys();
  const purpose = `totp seed ${credential.credentialID} ${credential.policyEpoch}`;
  return Buffer.from(hkdfSync('sha256', storage, browserCookie, purpose, TOTP_SEED_BYTES));
}
