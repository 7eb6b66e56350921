import { allHashes } from '../../../basics/algorithms/algorithms.ts';

/** A hash that others sign with. `name` is that of `node:crypto`. */
interface KnownHash {
  name: string;
  oid: string;
  pkcs1Oid: string;
  ecdsaOid?: string;
}

const NIST = '2.16.840.1.101.3.4';

const strong: KnownHash[] = [
  ...allHashes,
  { name: 'sha3-256', oid: `${NIST}.2.8`, pkcs1Oid: `${NIST}.3.14`, ecdsaOid: `${NIST}.3.10` },
  { name: 'sha3-384', oid: `${NIST}.2.9`, pkcs1Oid: `${NIST}.3.15`, ecdsaOid: `${NIST}.3.11` },
  { name: 'sha3-512', oid: `${NIST}.2.10`, pkcs1Oid: `${NIST}.3.16`, ecdsaOid: `${NIST}.3.12` },
];

/** They can show that a file was changed, but not that it was not. */
const weak: KnownHash[] = [
  { name: 'md5', oid: '1.2.840.113549.2.5', pkcs1Oid: '1.2.840.113549.1.1.4' },
  { name: 'sha1', oid: '1.3.14.3.2.26', pkcs1Oid: '1.2.840.113549.1.1.5', ecdsaOid: '1.2.840.10045.4.1' },
  { name: 'sha224', oid: `${NIST}.2.4`, pkcs1Oid: '1.2.840.113549.1.1.14', ecdsaOid: '1.2.840.10045.4.3.1' },
];

export const knownHashes = [...strong, ...weak];

export function hashNamedBy(id: string): string | undefined {
  return knownHashes.find(({ oid }) => oid === id)?.name;
}

export function isWeakHash(hash: string | null): boolean {
  return weak.some(({ name }) => name === hash);
}

/** `SHA-1` for `sha1`. */
export function hashLabel(hash: string): string {
  return hash.toUpperCase().replace(/^SHA(?=\d+$)/, 'SHA-');
}
