import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { p256, p384, p521 } from '@noble/curves/nist.js';
import { signPkcs1 } from '../../infra/local/emulators/kms/rsa.ts';
import { createThrowawayCa } from '../../infra/local/throwaway-ca.ts';
import { type KeySpecName, keySpecs } from '../../lib/basics/algorithms/algorithms.ts';
import { allBytes } from '../../lib/formats/pdf/reading/source.ts';
import { type PdfSigner, type SignPdfsOptions, signPdfs } from './sign-pdfs.ts';

const curves = { 256: p256, 384: p384, 521: p521 };

export const ca = await createThrowawayCa();

/** A fresh key in this process, certified by `ca`. */
export async function localSigner(keySpec: KeySpecName, subject = 'CN=Test Signer'): Promise<PdfSigner> {
  const { family, bits, ownHash } = keySpecs[keySpec];
  const { publicKey, privateKey } =
    family === 'rsa'
      ? generateKeyPairSync('rsa', { modulusLength: bits })
      : generateKeyPairSync('ec', { namedCurve: `P-${bits}` });
  const publicKeyPem = publicKey.export({ type: 'spki', format: 'pem' }).toString();
  const chain = await ca.issue({ publicKeyPem, subject });

  function signDigest(digest: Uint8Array) {
    if (family === 'rsa') return signPkcs1(privateKey, ownHash, Buffer.from(digest));
    const secret = Buffer.from(privateKey.export({ format: 'jwk' }).d, 'base64url');
    return curves[bits].sign(digest, secret, { prehash: false, format: 'der' });
  }
  return {
    keySpec,
    certificates: [chain, ca.certificatePem].map((pem) => new X509Certificate(pem).raw),
    signDigests: async (digests) => digests.map(signDigest),
  };
}

export async function signOne(bytes: Uint8Array, signer: PdfSigner, options?: SignPdfsOptions): Promise<Uint8Array> {
  const [signed] = await signPdfs([{ name: 'contract.pdf', content: bytes }], signer, options);
  return allBytes(signed);
}
