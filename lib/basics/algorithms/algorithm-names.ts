import { decodeBase64 } from '../encoding.ts';
import { invalidParameter, missingParameter, Refusal } from '../errors.ts';
import { limits } from '../limits.ts';
import {
  allHashes,
  EC_PUBLIC_KEY_OID,
  type HashAlgorithm,
  RSA_ENCRYPTION_OID,
  RSA_PSS_OID,
  type SignatureAlgorithm,
} from './algorithms.ts';
import { hashOfPssParameters, pssParameters } from './der-forms.ts';

type PartialAlgorithm = { scheme: SignatureAlgorithm['scheme']; hash?: HashAlgorithm };

/** `SHA-256`, `sha256` and `SHA_256` are one name. */
const normalize = (name: string) =>
  name
    .slice(0, limits.nameLength)
    .toLowerCase()
    .replace(/[\s_-]/g, '');

const hashesByName = new Map(allHashes.flatMap((hash) => [hash.name, hash.oid].map((name) => [name, hash])));

function named(algorithm: PartialAlgorithm, ...names: string[]) {
  return names.map((name) => [name, algorithm] as const);
}

const algorithmsByName = new Map([
  ...named({ scheme: 'pkcs1' }, RSA_ENCRYPTION_OID, 'rsa', 'rsaencryption'),
  ...named({ scheme: 'pss' }, RSA_PSS_OID, 'rsassapss', 'rsapss'),
  ...named({ scheme: 'ecdsa' }, EC_PUBLIC_KEY_OID, 'ecdsa', 'ec'),
  ...allHashes.flatMap((hash) => {
    const { name, pkcs1Oid, ecdsaOid } = hash;
    return [
      ...named({ scheme: 'pkcs1', hash }, pkcs1Oid, `${name}withrsa`, `${name}withrsaencryption`, `rsa${name}`),
      ...named({ scheme: 'pss', hash }, `${name}withrsaandmgf1`, `${name}withrsa/pss`),
      ...named({ scheme: 'ecdsa', hash }, ecdsaOid, `${name}withecdsa`, `ecdsawith${name}`, `ecdsa${name}`),
    ];
  }),
]);

const sha1Oids = ['1.3.14.3.2.26', '1.3.14.3.2.29', '1.2.840.113549.1.1.5', '1.2.840.10045.4.1'];

export function sha1Refusal(field: string): Refusal {
  const advice = 'KMS cannot sign SHA-1. Hash the data with SHA-256, SHA-384 or SHA-512 and name that algorithm';
  return new Refusal('algorithm_unsupported', `Invalid parameter ${field}: ${advice}`, { field });
}

function refuseSha1(name: string, field: string): void {
  if (sha1Oids.includes(name) || /sha1(?!\d)/.test(name)) throw sha1Refusal(field);
}

export function readHashAlgorithm(text: string, field = 'hashAlgorithmOID'): HashAlgorithm {
  const name = normalize(text);
  refuseSha1(name, field);
  const hash = hashesByName.get(name);
  if (hash) return hash;
  throw new Refusal('hash_algorithm_invalid', `Invalid parameter ${field}: use SHA-256, SHA-384 or SHA-512`, { field });
}

/** The scheme that a name or OID stands for, and its hash if it implies one. */
export function readAlgorithmName(text: string, field = 'signAlgo'): PartialAlgorithm {
  const name = normalize(text);
  refuseSha1(name, field);
  const algorithm = algorithmsByName.get(name);
  if (algorithm) return algorithm;
  throw new Refusal('sign_algorithm_invalid', `Invalid parameter ${field}: no such algorithm is supported`, { field });
}

export interface AlgorithmFields {
  signAlgo: string;
  /** The hash that was named beside it. */
  stated?: HashAlgorithm;
  signAlgoParams?: string;
}

/** The hash may be named up to three times. Every mention must agree. */
export function readSignatureAlgorithm({ signAlgo, stated, signAlgoParams }: AlgorithmFields): SignatureAlgorithm {
  const { scheme, hash: implied } = readAlgorithmName(signAlgo);
  const inParameters = readParameters(scheme, signAlgoParams, implied ?? stated);
  if (scheme === 'pss' && !inParameters && !implied) throw missingParameter('signAlgoParams');

  const hash = inParameters ?? implied ?? stated;
  const field = 'hashAlgorithmOID';
  if (!hash) throw new Refusal('hash_algorithm_missing', 'This signAlgo needs a hash algorithm beside it', { field });
  if ([implied, stated].some((other) => other && other !== hash)) {
    throw new Refusal('hash_algorithm_invalid', 'The hash algorithm contradicts the signature algorithm', { field });
  }
  return { scheme, hash };
}

const ASN1_NULL = Buffer.from([5, 0]);

function readParameters(scheme: SignatureAlgorithm['scheme'], text?: string, expected?: HashAlgorithm) {
  if (!text) return undefined;
  const field = 'signAlgoParams';
  const bytes = decodeBase64(text);
  if (!bytes) throw invalidParameter(field, 'it is not base64');
  if (scheme !== 'pss') {
    if (bytes.equals(ASN1_NULL)) return undefined;
    throw invalidParameter(field, 'only RSASSA-PSS takes parameters');
  }
  const hash = hashOfPssParameters(bytes);
  if (hash) return hash;
  const advice = (expected ? [expected] : allHashes)
    .map((option) => `for ${option.name} (salt length ${option.bytes}) send ${pssParameters(option)}`)
    .join('; ');
  const rule = 'KMS signs RSASSA-PSS only with MGF1 of the same SHA-2 hash and a salt as long as that hash';
  throw new Refusal('algorithm_unsupported', `Invalid parameter ${field}: ${rule}; ${advice}`, { field });
}
