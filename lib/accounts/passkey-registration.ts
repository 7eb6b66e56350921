import { createPublicKey, type JsonWebKey } from 'node:crypto';
import {
  generateRegistrationOptions,
  type RegistrationResponseJSON,
  verifyRegistrationResponse,
} from '@simplewebauthn/server';
import { decodeAttestationObject, isoCBOR } from '@simplewebauthn/server/helpers';
import { audited } from '../audit/record.ts';
import type { Context } from '../aws/context.ts';
import { sha256 } from '../basics/encoding.ts';
import { Refusal } from '../basics/errors.ts';
import { passkeyLink } from '../records/links.ts';
import { type Passkey, userKey, withoutInvitation } from '../records/user.ts';
import { modify } from '../store/write.ts';
import { holdingLinks } from './claim-link.ts';
import { type Invitation, invitationInvalid } from './passkey-invitation.ts';

const ES256 = -7;
const EDDSA = -8;
const RS256 = -257;
const supportedAlgorithmIDs = [ES256, EDDSA, RS256];
/** WebAuthn's 1,023 bytes, in base64url. */
const LONGEST_ID = 1364;
const RSA_BITS = { least: 2048, most: 4096 };
const knownTransports = ['ble', 'hybrid', 'internal', 'nfc', 'smart-card', 'usb'];

const challengeOf = ({ fingerprint }: Invitation) => new Uint8Array(sha256(`registration ${fingerprint}`));

export function registrationOptions({ settings }: Context, invitation: Invitation): Promise<object> {
  const { userID, name, epoch, passkeys } = invitation.user;
  return generateRegistrationOptions({
    rpName: settings.info.name,
    rpID: new URL(settings.baseUrl).hostname,
    userName: userID,
    userDisplayName: name ?? userID,
    userID: new Uint8Array(Buffer.from(epoch)),
    challenge: challengeOf(invitation),
    attestationType: 'none',
    excludeCredentials: passkeys.map(({ id }) => ({ id })),
    authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
    supportedAlgorithmIDs,
  });
}

/** One write adds the passkey and spends the invitation. */
export async function registerPasskey(context: Context, invitation: Invitation, posted = ''): Promise<void> {
  const { userID } = invitation.user;
  const passkey = await verifyRegistration(context, invitation, posted).catch((cause) => {
    throw new Refusal('passkey_failed', 'The passkey registration could not be verified', { cause });
  });
  const link = passkeyLink(passkey.id);
  const taken = new Refusal('passkey_failed', 'The passkey is already registered');
  if (link.isListedBy(invitation.user)) throw taken;
  const entry = { event: 'passkey.registered', userID, target: passkey.id, description: passkey.publicKey } as const;
  const addToUser = async () => {
    const registered = await modify(context, userKey(userID), (user) => {
      if (user.invitation !== invitation.fingerprint) throw invitationInvalid();
      return { ...withoutInvitation(user), passkeys: [...user.passkeys, passkey] };
    });
    if (!registered) throw invitationInvalid();
  };
  await holdingLinks(context, [{ link, taken }], userID, () => audited(context, entry, addToUser));
}

async function verifyRegistration({ settings }: Context, invitation: Invitation, posted: string): Promise<Passkey> {
  const { origin, hostname } = new URL(settings.baseUrl);
  const { registrationInfo } = await verifyRegistrationResponse({
    response: withoutAttestation(JSON.parse(posted)),
    expectedChallenge: Buffer.from(challengeOf(invitation)).toString('base64url'),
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
