import { createPublicKey, verify } from 'node:crypto';
import { decodeExactBase64Url, sha256 } from '../../basics/encoding.ts';
import { Refusal } from '../../basics/errors.ts';

// One small verifier serves sign-in, approval, the signing function and the offline check. A WebAuthn library would
// bring its attestation and X.509 code into the signing function's cold start.

const USER_PRESENT = 0x01;
const USER_VERIFIED = 0x04;
const BACKUP_ELIGIBLE = 0x08;
const BACKED_UP = 0x10;
const FLAGS_OFFSET = 32;
const SHORTEST_AUTHENTICATOR_DATA = 37;
const LONGEST_MEMBER = 4096;

/** A WebAuthn assertion. Each member is in base64url. */
export interface Assertion {
  authenticatorData: string;
  clientDataJSON: string;
  signature: string;
}

export interface PostedAssertion {
  /** WebAuthn's credential id. */
  id: string;
  userHandle: unknown;
  assertion: Assertion;
}

export function passkeyRefusal(cause: string): Refusal {
  return new Refusal('passkey_failed', `The passkey assertion ${cause}`);
}

/** Reads the JSON that a page posts after a ceremony. */
export function readAssertion(json = ''): PostedAssertion {
  const { id, response } = parseObject(json) ?? {};
  const { authenticatorData, clientDataJSON, signature, userHandle } = (response ?? {}) as Record<string, unknown>;
  if (isMember(id) && isMember(authenticatorData) && isMember(clientDataJSON) && isMember(signature)) {
    return { id, userHandle, assertion: { authenticatorData, clientDataJSON, signature } };
  }
  throw passkeyRefusal('is missing or malformed');
}

/**
 * The checks of WebAuthn 7.2 that are made only when a passkey is used, and not again on stored evidence. A passkey is
 * registered with its user's `epoch` as the user handle.
 */
export function checkCeremony({ userHandle, assertion }: PostedAssertion, user: { epoch: string }): void {
  if (userHandle && userHandle !== Buffer.from(user.epoch).toString('base64url')) {
    throw passkeyRefusal('was made for another user');
  }
  const flags = decodeExactly(assertion.authenticatorData)[FLAGS_OFFSET] ?? 0;
  if (flags & BACKED_UP && !(flags & BACKUP_ELIGIBLE)) throw passkeyRefusal('is backed up, but not eligible for that');
}

/** WebAuthn Level 3, 7.2, with user verification required. The signature counter is unused: synced passkeys have none. */
export function verifyAssertion(
  assertion: Assertion,
  expected: { publicKey: string; challenge: Uint8Array; serviceUrl: string },
): void {
  const { origin, hostname } = new URL(expected.serviceUrl);
  const clientDataBytes = decodeExactly(assertion.clientDataJSON);
  const authenticatorData = decodeExactly(assertion.authenticatorData);
  const clientData = parseObject(clientDataBytes.toString());

  if (clientData?.type !== 'webauthn.get') throw passkeyRefusal('is not an assertion');
  if (clientData.challenge !== Buffer.from(expected.challenge).toString('base64url')) {
    throw passkeyRefusal('was made for something else');
  }
  if (clientData.origin !== origin || clientData.crossOrigin) throw passkeyRefusal('was made at another origin');
  if (authenticatorData.length < SHORTEST_AUTHENTICATOR_DATA) throw passkeyRefusal('is missing or malformed');
  if (!authenticatorData.subarray(0, FLAGS_OFFSET).equals(sha256(hostname))) {
    throw passkeyRefusal('was made for another site');
  }
  const required = USER_PRESENT | USER_VERIFIED;
  if ((authenticatorData.readUInt8(FLAGS_OFFSET) & required) !== required) {
    throw passkeyRefusal('was made without user verification');
  }
  const signed = Buffer.concat([authenticatorData, sha256(clientDataBytes)]);
  if (!isSignedBy(expected.publicKey, signed, decodeExactly(assertion.signature))) {
    throw passkeyRefusal('has a signature that does not verify');
  }
}

function isSignedBy(publicKeyPem: string, data: Buffer, signature: Buffer): boolean {
  try {
    const key = createPublicKey(publicKeyPem);
    return verify(key.asymmetricKeyType === 'ed25519' ? null : 'sha256', data, key, signature);
  } catch {
    return false;
  }
}

/** Evidence has one spelling, so that any change to its text shows. */
function decodeExactly(text: string): Buffer {
  const bytes = decodeExactBase64Url(text);
  if (bytes) return bytes;
  throw passkeyRefusal('is missing or malformed');
}

function isMember(value: unknown): value is string {
  return typeof value === 'string' && value.length <= LONGEST_MEMBER;
}

export function parseObject(json: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(json);
    return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
