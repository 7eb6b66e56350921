import { type KeyObject, X509Certificate } from 'node:crypto';
import {
  EC_PUBLIC_KEY_OID,
  type HashAlgorithm,
  type HashName,
  hashAlgorithms,
  RSA_ENCRYPTION_OID,
  RSA_PSS_OID,
  type SignatureAlgorithm,
  signatureOid,
} from '../../lib/basics/algorithms/algorithms.ts';
import { pssParameters } from '../../lib/basics/algorithms/der-forms.ts';
import { badInput } from '../api/errors.ts';
import type { Credential } from '../api/types.ts';

const hashesByCurve: Record<string, HashName> = { prime256v1: 'sha256', secp384r1: 'sha384', secp521r1: 'sha512' };
const oidsWithoutHash = { pkcs1: RSA_ENCRYPTION_OID, pss: RSA_PSS_OID, ecdsa: EC_PUBLIC_KEY_OID };

/** A credential with the algorithm that it is to sign with. */
export interface Signer {
  credential: Credential;
  publicKey: KeyObject;
  algorithm: SignatureAlgorithm;
  signAlgo: string;
}

export function algorithmMembers({ signAlgo, algorithm }: Signer) {
  return { signAlgo, signAlgoParams: algorithm.scheme === 'pss' ? pssParameters(algorithm.hash) : undefined };
}

/** Refuses, before any approval, what the service would refuse only after it. */
export function signerFor(credential: Credential, count: number, wanted: { hash?: HashName; pss?: boolean }): Signer {
  const { credentialID, certificates, algorithms, multisign } = credential;
  if (count > multisign) {
    throw badInput(
      `These are ${count} signatures, and one approval of ${credentialID} covers ${multisign} (its multisign).`,
    );
  }
  const { publicKey } = new X509Certificate(certificates[0] ?? '');
  const curveHash = hashesByCurve[publicKey.asymmetricKeyDetails?.namedCurve ?? ''];
  if (!curveHash && publicKey.asymmetricKeyType !== 'rsa') {
    throw badInput(`The key of ${credentialID} is neither RSA nor on P-256, P-384 or P-521.`);
  }
  if (curveHash && wanted.pss) throw badInput(`PSS needs an RSA key, and ${credentialID} has an EC key.`);
  const hash: HashAlgorithm | undefined = hashAlgorithms[wanted.hash ?? curveHash ?? 'sha256'];
  if (!hash) throw badInput('The hash must be sha256, sha384 or sha512.');

  const rsaScheme = wanted.pss ? 'pss' : 'pkcs1';
  const algorithm: SignatureAlgorithm = { scheme: curveHash ? 'ecdsa' : rsaScheme, hash };
  const oids = [signatureOid(algorithm), oidsWithoutHash[algorithm.scheme]];
  const signAlgo = oids.find((oid) => algorithms.length === 0 || algorithms.includes(oid));
  if (signAlgo) return { credential, publicKey, algorithm, signAlgo };
  throw badInput(
    `${credentialID} does not sign ${algorithm.scheme} with ${hash.name}. It has ${algorithms.join(', ')}.`,
  );
}
