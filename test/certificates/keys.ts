import { generateKeyPairSync, privateEncrypt, sign } from 'node:crypto';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { Constructed, fromBER, Integer, ObjectIdentifier, Sequence, Set as SetOf } from 'asn1js';
import { keySpecs } from '../../lib/basics/algorithms/algorithms.ts';
import { Refusal } from '../../lib/basics/errors.ts';
import { toPem } from '../../lib/formats/asn1/pem.ts';
import { buildCertificate, DAY_MS } from '../../lib/formats/certificates/building/build.ts';

const curves = { 256: p256, 384: p384, 521: p521 };
const SHA256_DIGEST_INFO = Buffer.from('3031300d060960864801650304020105000420', 'hex');

/** A key that signs digests as KMS does, and whole messages as a CA does. */
export function createKey(keySpec = 'ECC_NIST_P256') {
  const { family, bits, ownHash } = keySpecs[keySpec];
  const { publicKey, privateKey } =
    family === 'rsa'
      ? generateKeyPairSync('rsa', { modulusLength: bits })
      : generateKeyPairSync('ec', { namedCurve: `P-${bits}` });
  return {
    keySpec,
    privateKey,
    publicKey: publicKey.export({ type: 'spki', format: 'der' }),
    publicKeyPem: publicKey.export({ type: 'spki', format: 'pem' }),
    sign: async (data) => sign(ownHash.name, data, privateKey),
    async signDigest(digest) {
      if (family === 'rsa') return privateEncrypt(privateKey, Buffer.concat([SHA256_DIGEST_INFO, digest]));
      const secret = Buffer.from(privateKey.export({ format: 'jwk' }).d, 'base64url');
      return curves[bits].sign(digest, secret, { prehash: false, format: 'der' });
    },
  };
}

export const inDays = (days) => new Date(Date.now() + days * DAY_MS);

/** A certificate that can issue others. Without an issuer it signs itself. */
export async function certify(name, issuer, { key = createKey(), role = 'authority', from = -1, to = 30 } = {}) {
  const holder = { ...key, name };
  const template = { subject: name, publicKey: key.publicKey, role, notBefore: inDays(from), notAfter: inDays(to) };
  const der = Buffer.from(await buildCertificate(template, issuer ?? holder));
  return { ...holder, der, pem: toPem('CERTIFICATE', der) };
}

export function pkcs7(certificates, isIndefiniteForm = false) {
  const lenBlock = { isIndefiniteForm };
  const sequence = (...value) => new Sequence({ lenBlock, value });
  const tagged = (...value) => new Constructed({ idBlock: { tagClass: 3, tagNumber: 0 }, lenBlock, value });
  const signedData = sequence(
    new Integer({ value: 1 }),
    new SetOf(),
    sequence(new ObjectIdentifier({ value: '1.2.840.113549.1.7.1' })),
    tagged(...certificates.map(({ der }) => fromBER(der).result)),
    new SetOf(),
  );
  return Buffer.from(sequence(new ObjectIdentifier({ value: '1.2.840.113549.1.7.2' }), tagged(signedData)).toBER());
}

export function refusalOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
  throw new Error('Nothing was refused');
}

/** A SEQUENCE of the element, given in hex, so many times over. */
export function sequenceOf(element: string, count = 1) {
  const content = Buffer.from(element.repeat(count), 'hex');
  return Buffer.concat([Buffer.from(`3083${content.length.toString(16).padStart(6, '0')}`, 'hex'), content]);
}
