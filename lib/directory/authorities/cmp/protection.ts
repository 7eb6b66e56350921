import { createHash, createHmac, randomBytes } from 'node:crypto';
import { allHashes, hashAlgorithms } from '../../../basics/algorithms/algorithms.ts';
import * as der from '../../../formats/asn1/der.ts';
import { type DerValue, fieldsOf, integerOf, octetsOf, oidOf } from '../../../formats/asn1/der-reader.ts';

// The password-based MAC of RFC 4210, section 5.1.3.1.

const PASSWORD_BASED_MAC_OID = '1.2.840.113533.7.66.13';
const HMAC_SHA256_OID = '1.2.840.113549.2.9';
const ITERATIONS = 1000;
/** The other side chooses the count in its answers, and must not be able to keep us busy. */
const MOST_ITERATIONS = 100_000;

/** Servers answer with SHA-1 whatever they were sent. Its collisions do not weaken a MAC. */
const oneWayFunctions = new Map([['1.3.14.3.2.26', 'sha1'], ...allHashes.map(({ oid, name }) => [oid, name] as const)]);
const macHashes = new Map([
  ['1.3.6.1.5.5.8.1.2', 'sha1'],
  ['1.2.840.113549.2.7', 'sha1'],
  [HMAC_SHA256_OID, 'sha256'],
  ['1.2.840.113549.2.10', 'sha384'],
  ['1.2.840.113549.2.11', 'sha512'],
]);

/** A header's `protectionAlg`, with a fresh salt. */
export function newProtectionAlgorithm(): Buffer {
  const parameters = der.sequence(
    der.octets(randomBytes(16)),
    der.algorithm(hashAlgorithms.sha256.oid),
    der.integer(ITERATIONS),
    der.algorithm(HMAC_SHA256_OID),
  );
  return der.algorithm(PASSWORD_BASED_MAC_OID, parameters);
}

/** Undefined if `algorithm` is no password-based MAC that we know. */
export function macOf(algorithm: DerValue, secret: Uint8Array, header: Uint8Array, body: Uint8Array) {
  const [id, parameters] = fieldsOf(algorithm);
  if (oidOf(id) !== PASSWORD_BASED_MAC_OID) return undefined;
  const [salt, oneWayFunction, count, mac] = fieldsOf(parameters);
  const keyHash = oneWayFunctions.get(oidOf(fieldsOf(oneWayFunction)[0]));
  const macHash = macHashes.get(oidOf(fieldsOf(mac)[0]));
  const iterations = Number(integerOf(count));
  if (!keyHash || !macHash || iterations < 1 || iterations > MOST_ITERATIONS) return undefined;
  let key = Buffer.concat([secret, octetsOf(salt)]);
  for (let round = 0; round < iterations; round++) key = createHash(keyHash).update(key).digest();
  return createHmac(macHash, key).update(der.sequence(header, body)).digest();
}
