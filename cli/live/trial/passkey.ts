import { createHash, generateKeyPairSync, randomBytes, sign } from 'node:crypto';
import { isoCBOR } from '@simplewebauthn/server/helpers';

const PRESENT_AND_VERIFIED = 0x05;
const HAS_NEW_KEY = 0x40;

type Cbor = Parameters<typeof isoCBOR.encode>[0];

const sha256 = (data: string | Buffer) => createHash('sha256').update(data).digest();
const encoded = (bytes: Uint8Array) => Buffer.from(bytes).toString('base64url');
const cborMap = (...entries: [string | number, Cbor][]) => isoCBOR.encode(new Map(entries));

/** A passkey in memory. Every deployment takes passkeys, while passwords can be turned off. */
export class Passkey {
  readonly #id = randomBytes(16);
  readonly #keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  readonly #site: URL;

  constructor(baseUrl: string) {
    this.#site = new URL(baseUrl);
  }

  /** What a page's script posts as `passkey_response`. */
  answer(ceremony: 'create' | 'get', challenge: string): string {
    const { origin } = this.#site;
    const clientData = Buffer.from(JSON.stringify({ type: `webauthn.${ceremony}`, challenge, origin }));
    const proof = ceremony === 'create' ? this.#attestation() : this.#assertion(clientData);
    const id = encoded(this.#id);
    const response = { clientDataJSON: encoded(clientData), ...proof };
    return JSON.stringify({ id, rawId: id, type: 'public-key', clientExtensionResults: {}, response });
  }

  #attestation() {
    const { x = '', y = '' } = this.#keys.publicKey.export({ format: 'jwk' });
    const coordinate = (text: string) => new Uint8Array(Buffer.from(text, 'base64url'));
    // COSE's numbers for an ES256 key on P-256.
    const key = cborMap([1, 2], [3, -7], [-1, 1], [-2, coordinate(x)], [-3, coordinate(y)]);
    const unknownModel = Buffer.alloc(16);
    const parts = [this.#header(HAS_NEW_KEY), unknownModel, Buffer.from([0, this.#id.length]), this.#id, key];
    const authData = new Uint8Array(Buffer.concat(parts));
    return { attestationObject: encoded(cborMap(['fmt', 'none'], ['attStmt', new Map()], ['authData', authData])) };
  }

  #assertion(clientData: Buffer) {
    const header = this.#header();
    const signature = sign('sha256', Buffer.concat([header, sha256(clientData)]), this.#keys.privateKey);
    return { authenticatorData: encoded(header), signature: encoded(signature) };
  }

  #header(flags = 0): Buffer {
    const counter = Buffer.alloc(4);
    return Buffer.concat([sha256(this.#site.hostname), Buffer.from([PRESENT_AND_VERIFIED | flags]), counter]);
  }
}
