import { Integer, OctetString, Sequence } from 'asn1js';
import { type Asn1Node, childrenOf } from '../../asn1/asn1.ts';

const KEY_IN_TEXT = /(?:BEGIN|END) [A-Z\d ]{0,30}PRIVATE KEY|PuTTY-User-Key-File|Private-Key: \(|"d" ?: ?"[\w-]{40}/i;

/** PEM of any kind, also with one marker lost, PuTTY's format, OpenSSL's dump and JWK. */
export function showsPrivateKey(text: string): boolean {
  return KEY_IN_TEXT.test(text);
}

/** Goes by shape, so that keys of any algorithm count, and encrypted ones too. */
export function isPrivateKey(node: Asn1Node | undefined): boolean {
  const [first, second, third] = childrenOf(node);
  if (first instanceof Sequence) return second instanceof OctetString; // Encrypted PKCS#8
  // PKCS#1, PKCS#8, PKCS#12 and SEC1 open with a version. A PKCS#1 public key is just two integers.
  const isVersion = first instanceof Integer && first.valueBlock.valueHexView.length === 1;
  return isVersion && second !== undefined && !(second instanceof Integer && third === undefined);
}
