import type { Method } from '../../certificates/checking/verify-signature.ts';
import { attributeOf, childAt, type XmlElement } from '../../documents/xml/tree.ts';
import { Obstacle } from '../model/problems.ts';

// The names of RFC 9231. The year and the path in front of the `#` follow no rule, and say nothing.
const W3C = /^http:\/\/www\.w3\.org\/20\d\d\/\d\d\/xml(?:dsig|dsig-more|enc)#(.+)$/;
const HASH = 'md5|sha1|sha224|sha(?:3-)?(?:256|384|512)';

function nameOf(element: XmlElement | undefined): string {
  return W3C.exec(attributeOf(element, 'Algorithm') ?? '')?.[1] ?? '';
}

export function unsupportedAlgorithm(element: XmlElement | undefined): Obstacle {
  return new Obstacle('unsupported', `the algorithm "${attributeOf(element, 'Algorithm') ?? ''}" is not supported`);
}

/** Of an element with a `DigestMethod`. */
export function hashIn(parent: XmlElement | undefined): string {
  const method = childAt(parent, 'DigestMethod');
  if (!new RegExp(`^(${HASH})$`).test(nameOf(method))) throw unsupportedAlgorithm(method);
  return nameOf(method);
}

export function methodIn(signedInfo: XmlElement): Method {
  const element = childAt(signedInfo, 'SignatureMethod');
  const name = nameOf(element);
  const [, family, hash] = new RegExp(`^(rsa|ecdsa)-(${HASH})$`).exec(name) ?? [];
  if (hash) return { scheme: family === 'rsa' ? 'pkcs1' : 'ecdsa', hash, isPlain: true };
  const [, pssHash] = new RegExp(`^(${HASH})-rsa-MGF1$`).exec(name) ?? [];
  if (pssHash) return { scheme: 'pss', hash: pssHash };
  if (name === 'eddsa-ed25519' || name === 'eddsa-ed448') {
    return { scheme: name === 'eddsa-ed448' ? 'ed448' : 'ed25519', hash: null };
  }
  if (name === 'rsa-pss' && !childAt(element, 'RSAPSSParams')) return { scheme: 'pss', hash: 'sha256' };
  throw unsupportedAlgorithm(element);
}
