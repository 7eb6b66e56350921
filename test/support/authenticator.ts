import { createHash, generateKeyPairSync, type KeyObject, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';

export const passkeyAlgorithms = ['ES256', 'RS256', 'EdDSA'] as const;
export const FLAGS = { present: 0x01, verified: 0x04, attested: 0x40 };

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest();
const encoded = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64url');

/** What a browser and an authenticator put into a ceremony. A test sets one wrong to see it refused. */
export interface Ceremony {
  challenge: string;
  origin: string;
  rpId?: string;
  flags?: number;
  clientData?: object;
}

/** One passkey in software, which answers as a page's script posts. */
export class Authenticator {
  id = encoded(randomBytes(20));
  readonly publicKey: KeyObject;
  readonly #privateKey: KeyObject;

  constructor(algorithm: (typeof passkeyAlgorithms)[number] = 'ES256', modulusLength = 2048) {
    const pair = {
      ES256: () => generateKeyPairSync('ec', { namedCurve: 'P-256' }),
      RS256: () => generateKeyPairSync('rsa', { modulusLength }),
      EdDSA: () => generateKeyPairSync('ed25519'),
    }[algorithm]();
    this.publicKey = pair.publicKey;
    this.#privateKey = pair.privateKey;
  }

  get pem() {
    return this.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  }

  get coseKey() {
    const jwk = this.publicKey.export({ format: 'jwk' });
    const [x, y, n, e] = [jwk.x, jwk.y, jwk.n, jwk.e].map(
      (text) => new Uint8Array(Buffer.from(text ?? '', 'base64url')),
    );
    const members = {
      EC: { 1: 2, 3: -7, '-1': 1, '-2': x, '-3': y },
      RSA: { 1: 3, 3: -257, '-1': n, '-2': e },
      OKP: { 1: 1, 3: -8, '-1': 6, '-2': x },
    }[jwk.kty];
    return isoCBOR.encode(new Map(Object.entries(members).map(([label, value]) => [Number(label), value])));
  }

  create(ceremony: Ceremony) {
    const { clientDataJSON, header } = collect('webauthn.create', ceremony, FLAGS.attested);
    const id = Buffer.from(this.id, 'base64url');
    const length = Buffer.from([id.length >> 8, id.length & 0xff]);
    const authData = new Uint8Array(Buffer.concat([header, Buffer.alloc(16), length, id, this.coseKey]));
    const attestation = new Map(Object.entries({ fmt: 'none', attStmt: new Map(), authData }));
    return this.#credential({
      clientDataJSON: encoded(clientDataJSON),
      attestationObject: encoded(isoCBOR.encode(attestation)),
    });
  }

  get(ceremony: Ceremony) {
    const { clientDataJSON, header } = collect('webauthn.get', ceremony);
    const hash = this.publicKey.asymmetricKeyType === 'ed25519' ? null : 'sha256';
    return this.#credential({
      clientDataJSON: encoded(clientDataJSON),
      authenticatorData: encoded(header),
      signature: encoded(sign(hash, Buffer.concat([header, sha256(clientDataJSON)]), this.#privateKey)),
    });
  }

  /** An audit record's `approval` for any statement. */
  evidence(statement: string, origin: string, changes: Partial<Ceremony> = {}) {
    const { response } = this.get({ challenge: encoded(sha256(statement)), origin, ...changes });
    return { method: 'passkey', statement, ...response, publicKey: this.pem };
  }

  #credential<Response>(response: Response) {
    return { id: this.id, rawId: this.id, type: 'public-key', clientExtensionResults: {}, response };
  }
}

function collect(type: string, { challenge, origin, rpId, flags, clientData }: Ceremony, moreFlags = 0) {
  const flagByte = (flags ?? FLAGS.present | FLAGS.verified) | moreFlags;
  return {
    clientDataJSON: Buffer.from(JSON.stringify({ type, challenge, origin, crossOrigin: false, ...clientData })),
    header: Buffer.concat([sha256(rpId ?? new URL(origin).hostname), Buffer.from([flagByte]), Buffer.alloc(4)]),
  };
}

/** Ways for an assertion with a good signature to be wrong, and the words that refuse each. */
export const wrongCeremonies: [string, Partial<Ceremony>, string][] = [
  ['for another challenge', { challenge: encoded(sha256('other')) }, 'was made for something else'],
  ['at another origin', { clientData: { origin: 'https://other.example.com' } }, 'was made at another origin'],
  ['at another port', { clientData: { origin: 'http://localhost:1' } }, 'was made at another origin'],
  ['for another site', { rpId: 'example.com' }, 'was made for another site'],
  ['without user verification', { flags: FLAGS.present }, 'was made without user verification'],
  ['without user presence', { flags: FLAGS.verified }, 'was made without user verification'],
  ['as a registration', { clientData: { type: 'webauthn.create' } }, 'is not an assertion'],
];
