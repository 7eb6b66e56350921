import { createPublicKey, type JsonWebKey } from 'node:crypto';
import {
  generateRegistrationOptions,
  type RegistrationResponseJSON,
  verifyRegistrationResponse,
} from '@simplewebauthn/server';
import { decodeAttestationObject, isoCBOR } from '@simplewebauthn/server/helpers';
import type { Context } from '../../aws/runtime/context.ts';
import { modify } from '../../aws/store/write.ts';
import { sha256 } from '../../basics/encoding.ts';
import { invalidParameter, Refusal } from '../../basics/errors.ts';
import { limits } from '../../basics/limits.ts';
import { audited, auditingRefusals } from '../../records/audit/record.ts';
import { passkeyLink } from '../../records/items/links.ts';
import { type Passkey, type User, userKey, withoutInvitation } from '../../records/items/user.ts';
import { notify } from '../../records/messages/notify.ts';
import { holdingLinks } from './claim-link.ts';
import { removingPasskeys, withoutPasskeys } from './lost-passkeys.ts';
import { type Invitation, invitationInvalid } from './passkey-invitation.ts';

const ES256 = -7;
const EDDSA = -8;
const RS256 = -257;
const supportedAlgorithmIDs = [ES256, EDDSA, RS256];
/** WebAuthn's 1,023 bytes, in base64url. */
const LONGEST_ID = 1364;
const RSA_BITS = { least: 2048, most: 4096 };
const knownTransports = ['ble', 'hybrid', 'internal', 'nfc', 'smart-card', 'usb'];

/** Whom a registration is for, and the fingerprint of the invitation or the session in which it is offered. */
type Offer = { user: User; fingerprint: string };

const challengeOf = ({ fingerprint }: Offer) => new Uint8Array(sha256(`registration ${fingerprint}`));

export function registrationOptions({ settings }: Context, offer: Offer): Promise<object> {
  const { userID, name, epoch, passkeys } = offer.user;
  return generateRegistrationOptions({
    rpName: settings.info.name,
    rpID: new URL(settings.baseUrl).hostname,
    userName: userID,
    userDisplayName: name ?? userID,
    userID: new Uint8Array(Buffer.from(epoch)),
    challenge: challengeOf(offer),
    attestationType: 'none',
    excludeCredentials: passkeys.map(({ id }) => ({ id })),
    authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
    supportedAlgorithmIDs,
  });
}

/** What a browser posts for a new passkey, and what the browser says that it runs on. */
export interface Registration {
  response?: string;
  device?: string;
}

/** One write adds the passkey, removes the lost ones and spends the invitation. */
export async function registerPasskey(context: Context, invitation: Invitation, posted: Registration, lost: string[]) {
  const passkey = await verifiedPasskey(context, invitation, posted);
  await removingPasskeys(context, invitation.user, lost, () =>
    addPasskey(context, invitation.user, passkey, (user) => {
      if (user.invitation !== invitation.fingerprint) throw invitationInvalid();
      return withoutPasskeys(withoutInvitation(user), lost);
    }),
  );
}

export function verifiedPasskey(context: Context, offer: Offer, posted: Registration): Promise<Passkey> {
  return auditingRefusals(context, { operation: 'add-passkey', userID: offer.user.userID }, () =>
    verifyRegistration(context, offer, posted).catch((cause) => {
      throw new Refusal('passkey_failed', 'The passkey registration could not be verified', { cause });
    }),
  );
}

/** `admit` runs on the record that the write replaces. It throws if what allows the passkey no longer holds. */
export async function addPasskey(context: Context, user: User, passkey: Passkey, admit: (stored: User) => User) {
  const { userID } = user;
  const link = passkeyLink(passkey.id);
  const taken = new Refusal('passkey_failed', 'The passkey is already registered');
  const withPasskey = (stored: User): User => {
    const admitted = admit(stored);
    if (link.isListedBy(stored)) throw taken;
    if (admitted.passkeys.length >= limits.passkeys) throw invalidParameter('passkeys', 'the user has too many');
    return { ...admitted, passkeys: [...admitted.passkeys, passkey] };
  };
  withPasskey(user);
  const entry = { event: 'passkey.registered', userID, target: passkey.id, description: passkey.publicKey } as const;
  const addToUser = async () => {
    if (!(await modify(context, userKey(userID), withPasskey))) throw invitationInvalid();
  };
  await holdingLinks(context, [{ link, taken }], userID, () => audited(context, entry, addToUser));
  await notify(context, user, 'passkey_added');
}

async function verifyRegistration({ settings }: Context, offer: Offer, posted: Registration): Promise<Passkey> {
  const response: RegistrationResponseJSON = JSON.parse(posted.response ?? '');
  const { origin, hostname } = new URL(settings.baseUrl);
  const { registrationInfo } = await verifyRegistrationResponse({
    response: withoutAttestation(response),
    expectedChallenge: Buffer.from(challengeOf(offer)).toString('base64url'),
    expectedOrigin: origin,
    expectedRPID: hostname,
    requireUserVerification: true,
    supportedAlgorithmIDs,
  });
  if (!registrationInfo || registrationInfo.credential.id.length > LONGEST_ID) throw new Error('Not verified');
  const { id, publicKey, transports = [] } = registrationInfo.credential;
  return {
    id,
    publicKey: toPem(publicKey),
    transports: knownTransports.filter((known) => (transports as string[]).includes(known)),
    // A security key, or a phone that scanned a code, is not the device that the browser runs on.
    name: response.authenticatorAttachment === 'cross-platform' ? undefined : posted.device,
    createdAt: new Date().toISOString(),
  };
}

/** No attestation is asked for. Checking one sent anyway would fetch revocation lists from URLs of its choosing. */
function withoutAttestation(posted: RegistrationResponseJSON): RegistrationResponseJSON {
  const original = decodeAttestationObject(new Uint8Array(Buffer.from(posted.response.attestationObject, 'base64url')));
  const plain = new Map<string, string | Uint8Array | Map<string, string>>([
    ['fmt', 'none'],
    ['attStmt', new Map()],
    ['authData', original.get('authData')],
  ]);
  const attestationObject = Buffer.from(isoCBOR.encode(plain)).toString('base64url');
  return { ...posted, response: { ...posted.response, attestationObject } };
}

function toPem(coseKey: Uint8Array<ArrayBuffer>): string {
  const key = createPublicKey({ key: toJwk(coseKey), format: 'jwk' });
  const bits = key.asymmetricKeyDetails?.modulusLength;
  if (bits !== undefined && (bits < RSA_BITS.least || bits > RSA_BITS.most)) throw new Error('Unfit RSA key');
  return key.export({ type: 'spki', format: 'pem' }).toString();
}

/** The labels are those of RFC 9053 and RFC 8230. */
function toJwk(coseKey: Uint8Array<ArrayBuffer>): JsonWebKey {
  const members = isoCBOR.decodeFirst<Map<number, number | Uint8Array>>(coseKey);
  const member = (label: number) => Buffer.from(members.get(label) as Uint8Array).toString('base64url');
  const algorithm = members.get(3);
  if (algorithm === ES256) return { kty: 'EC', crv: 'P-256', x: member(-2), y: member(-3) };
  if (algorithm === EDDSA) return { kty: 'OKP', crv: 'Ed25519', x: member(-2) };
  return { kty: 'RSA', n: member(-1), e: member(-2) };
}
