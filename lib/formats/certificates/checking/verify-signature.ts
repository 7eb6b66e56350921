import { constants, verify } from 'node:crypto';
import {
  allHashes,
  EC_PUBLIC_KEY_OID,
  type HashAlgorithm,
  RSA_ENCRYPTION_OID,
  RSA_PSS_OID,
} from '../../../basics/algorithms/algorithms.ts';
import { charge } from '../../../basics/work-budget.ts';
import { type DerValue, fieldsOf, integerOf, oidOf, taggedField } from '../../asn1/der-reader.ts';
import type { CertificateFacts } from '../reading/certificate-facts.ts';
import { hashLabel, hashNamedBy, isWeakHash, knownHashes } from './known-hashes.ts';

/** What checking a signature costs at worst, in calls of OpenSSL. */
export const SIGNATURE_CALLS = 50;
const USUAL_PSS_SALT_BYTES = 20;
const edwardsSchemes = new Map<string, Method['scheme']>([
  ['1.3.101.112', 'ed25519'],
  ['1.3.101.113', 'ed448'],
]);
const keyTypes = { pkcs1: ['rsa'], pss: ['rsa', 'rsa-pss'], ecdsa: ['ec'], ed25519: ['ed25519'], ed448: ['ed448'] };

/** How a signature was made, whichever format names it. */
export interface Method {
  scheme: keyof typeof keyTypes;
  /** The Edwards curves have their own. */
  hash: string | null;
  /** Of PSS. Without it, the salt is as long as the hash. */
  saltLength?: number;
  /** XML and JSON write the two numbers of ECDSA side by side, and not in DER. */
  isPlain?: boolean;
}

export function hashOfIdentifier(identifier: DerValue | undefined): HashAlgorithm | undefined {
  const id = oidOf(fieldsOf(identifier)[0]);
  return allHashes.find(({ oid }) => oid === id);
}

/** Whether the certificate's key made the signature, with the algorithm that `identifier` names. SHA-1 never passes. */
export function verifiesWith(
  certificate: CertificateFacts,
  identifier: DerValue | undefined,
  data: Uint8Array,
  signature: Uint8Array,
  hash?: HashAlgorithm,
): boolean {
  const method = methodOf(identifier, hash?.name);
  return !!method && !isWeakHash(method.hash) && verifiesBy(certificate, method, data, signature);
}

/** Such as `SHA-1, which is no longer safe`, if `verifiesWith` passes nothing that is signed in this way. */
export function unacceptedMethod(identifier: DerValue | undefined): string | undefined {
  const method = methodOf(identifier);
  if (!method) return `the algorithm ${oidOf(fieldsOf(identifier)[0])}, which is not supported`;
  return method.hash && isWeakHash(method.hash) ? `${hashLabel(method.hash)}, which is no longer safe` : undefined;
}

/** The arithmetic alone, however weak the method is. */
export function verifiesBy(
  { publicKey: key }: CertificateFacts,
  { scheme, hash, saltLength = constants.RSA_PSS_SALTLEN_DIGEST, isPlain }: Method,
  data: Uint8Array,
  signature: Uint8Array,
): boolean {
  if (!key || !keyTypes[scheme].includes(key.asymmetricKeyType ?? '')) return false;
  charge('call', SIGNATURE_CALLS);
  charge('byte', data.length);
  const padding = scheme === 'pss' && { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength };
  try {
    return verify(hash, data, { key, dsaEncoding: isPlain ? 'ieee-p1363' : 'der', ...padding }, signature);
  } catch {
    // OpenSSL throws where the key forbids these parameters.
    return false;
  }
}

/** CMS may name just the kind of key, and then gives the hash apart. */
export function methodOf(identifier: DerValue | undefined, statedHash?: string): Method | undefined {
  const [algorithm, parameters] = fieldsOf(identifier);
  const oid = oidOf(algorithm);
  if (oid === RSA_PSS_OID) return pssMethod(fieldsOf(parameters));
  const edwards = edwardsSchemes.get(oid);
  if (edwards) return { scheme: edwards, hash: null };
  const implied = knownHashes.find(({ pkcs1Oid, ecdsaOid }) => oid === pkcs1Oid || oid === ecdsaOid);
  if (implied) return { scheme: oid === implied.pkcs1Oid ? 'pkcs1' : 'ecdsa', hash: implied.name };
  if (!statedHash || ![RSA_ENCRYPTION_OID, EC_PUBLIC_KEY_OID].includes(oid)) return undefined;
  return { scheme: oid === RSA_ENCRYPTION_OID ? 'pkcs1' : 'ecdsa', hash: statedHash };
}

/** Node masks with the message's own hash, so it cannot check a signature that names two. */
function pssMethod(parameters: DerValue[]): Method | undefined {
  const [message, mask, salt] = [0, 1, 2]
    .map((number) => taggedField(parameters, number))
    .map((field) => field && fieldsOf(field)[0]);
  const [hash, maskHash] = [message, mask && fieldsOf(mask)[1]].map((identifier) =>
    identifier ? hashNamedBy(oidOf(fieldsOf(identifier)[0])) : 'sha1',
  );
  const saltLength = salt ? Number(integerOf(salt)) : USUAL_PSS_SALT_BYTES;
  return hash && hash === maskHash && saltLength >= 0 ? { scheme: 'pss', hash, saltLength } : undefined;
}
