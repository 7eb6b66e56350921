import { constants, verify } from 'node:crypto';
import {
  allHashes,
  type HashAlgorithm,
  RSA_ENCRYPTION_OID,
  RSA_PSS_OID,
} from '../../../basics/algorithms/algorithms.ts';
import { type DerValue, fieldsOf, integerOf, oidOf, taggedField } from '../../asn1/der-reader.ts';
import type { CertificateFacts } from '../reading/certificate-facts.ts';

const USUAL_PSS_SALT_BYTES = 20;
const edwardsKeyTypes = new Map([
  ['1.3.101.112', 'ed25519'],
  ['1.3.101.113', 'ed448'],
]);

interface Method {
  keyTypes: string[];
  hash: string | null;
  pss?: { padding: number; saltLength: number };
}

export function hashOfIdentifier(identifier: DerValue | undefined): HashAlgorithm | undefined {
  const id = oidOf(fieldsOf(identifier)[0]);
  return allHashes.find(({ oid }) => oid === id);
}

/**
 * Whether the certificate's key made the signature, with the algorithm that `identifier` names. SHA-1 never passes.
 * CMS may name just RSA, and then gives the hash apart.
 */
export function verifiesWith(
  { publicKey: key }: CertificateFacts,
  identifier: DerValue | undefined,
  data: Uint8Array,
  signature: Uint8Array,
  hash?: HashAlgorithm,
): boolean {
  const method = methodOf(identifier, hash);
  if (!key || !method?.keyTypes.includes(key.asymmetricKeyType ?? '')) return false;
  try {
    return verify(method.hash, data, { key, ...method.pss }, signature);
  } catch {
    // OpenSSL throws where the key forbids these parameters.
    return false;
  }
}

function methodOf(identifier: DerValue | undefined, statedHash: HashAlgorithm | undefined): Method | undefined {
  const [algorithm, parameters] = fieldsOf(identifier);
  const oid = oidOf(algorithm);
  if (oid === RSA_PSS_OID) return pssMethod(fieldsOf(parameters));
  const edwards = edwardsKeyTypes.get(oid);
  if (edwards) return { keyTypes: [edwards], hash: null };
  const rsaHash = oid === RSA_ENCRYPTION_OID ? statedHash : allHashes.find(({ pkcs1Oid }) => pkcs1Oid === oid);
  if (rsaHash) return { keyTypes: ['rsa'], hash: rsaHash.name };
  const ecdsaHash = allHashes.find(({ ecdsaOid }) => ecdsaOid === oid);
  return ecdsaHash && { keyTypes: ['ec'], hash: ecdsaHash.name };
}

function pssMethod(parameters: DerValue[]): Method | undefined {
  const [hashField, saltField] = [0, 2].map((number) => taggedField(parameters, number));
  const hash = hashField && hashOfIdentifier(fieldsOf(hashField)[0]);
  const saltLength = saltField ? Number(integerOf(fieldsOf(saltField)[0])) : USUAL_PSS_SALT_BYTES;
  const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength };
  return hash && { keyTypes: ['rsa', 'rsa-pss'], hash: hash.name, pss };
}
