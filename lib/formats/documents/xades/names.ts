import type { SignatureAlgorithm } from '../../../basics/algorithms/algorithms.ts';
import type { Policy } from '../model/properties.ts';
import { elementsOf, type XmlElement } from '../xml/tree.ts';

export const DSIG = 'http://www.w3.org/2000/09/xmldsig#';
export const EXCLUSIVE_C14N = 'http://www.w3.org/2001/10/xml-exc-c14n#';
export const ENVELOPED = `${DSIG}enveloped-signature`;
export const BASE64 = `${DSIG}base64`;
export const SIGNED_PROPERTIES = 'http://uri.etsi.org/01903#SignedProperties';
export const XADES_132 = 'http://uri.etsi.org/01903/v1.3.2#';
export const XADES_141 = 'http://uri.etsi.org/01903/v1.4.1#';

export const ds = elementsOf('ds', DSIG);
export const xades = elementsOf('xades', XADES_132);
export const xades141 = elementsOf('xades141', XADES_141);

export const digestMethods: Record<Policy['hash'], string> = {
  sha1: `${DSIG}sha1`,
  sha256: 'http://www.w3.org/2001/04/xmlenc#sha256',
  sha384: 'http://www.w3.org/2001/04/xmldsig-more#sha384',
  sha512: 'http://www.w3.org/2001/04/xmlenc#sha512',
};

/** RFC 9231. */
export function signatureMethod({ scheme, hash }: SignatureAlgorithm): string {
  if (scheme === 'pss') return `http://www.w3.org/2007/05/xmldsig-more#${hash.name}-rsa-MGF1`;
  return `http://www.w3.org/2001/04/xmldsig-more#${scheme === 'ecdsa' ? 'ecdsa' : 'rsa'}-${hash.name}`;
}

export function digestElements(hash: Policy['hash'], digest: Uint8Array): XmlElement[] {
  const value = Buffer.from(digest).toString('base64');
  return [ds('DigestMethod', { Algorithm: digestMethods[hash] }), ds('DigestValue', {}, value)];
}

export function canonicalizationMethod(): XmlElement {
  return ds('CanonicalizationMethod', { Algorithm: EXCLUSIVE_C14N });
}

export function isSignature({ name, namespace }: XmlElement): boolean {
  return namespace === DSIG && /^(.*:)?Signature$/.test(name);
}
