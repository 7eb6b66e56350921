import { TAG } from '../../asn1/der.ts';
import type { DerValue } from '../../asn1/der-reader.ts';
import { fieldsIfAny } from '../../asn1/whole-value.ts';

const KEY_IN_TEXT = /(?:BEGIN|END) [A-Z\d ]{0,30}PRIVATE KEY|PuTTY-User-Key-File|Private-Key: \(|"d" ?: ?"[\w-]{40}/i;

/** PEM of any kind, also with one marker lost, PuTTY's format, OpenSSL's dump and JWK. */
export function showsPrivateKey(text: string): boolean {
  return KEY_IN_TEXT.test(text);
}

/** Goes by shape, so that keys of any algorithm count, and encrypted ones too. */
export function isPrivateKey(value: DerValue | undefined): boolean {
  const [first, second, third] = fieldsIfAny(value);
  if (first?.tag === TAG.sequence) return second?.tag === TAG.octets; // Encrypted PKCS#8
  // PKCS#1, PKCS#8, PKCS#12 and SEC1 open with a version. A PKCS#1 public key is just two integers.
  const isVersion = first?.tag === TAG.integer && first.content.length === 1;
  return isVersion && second !== undefined && !(second.tag === TAG.integer && third === undefined);
}
