import type { X509Certificate } from 'node:crypto';
import type { HashName } from '../../basics/algorithms/algorithms.ts';
import { TAG } from '../asn1/der.ts';
import { readOr } from '../asn1/der-reader.ts';
import { contentOf, readSignedData } from '../cms/signed-data.ts';
import { signersOf } from './cms/verify.ts';
import { findJadesSignatures } from './jades/find.ts';
import { readJws } from './jades/read-jws.ts';
import { digestOf, hashing, sourceOf } from './model/content.ts';
import type { Found } from './model/found.ts';
import { unfitDocument } from './model/refusals.ts';
import type { Format } from './model/support.ts';
import type { Content } from './types.ts';
import { findXadesSignatures } from './xades/find.ts';

export interface FoundSignature {
  format: Exclude<Format, 'PAdES'>;
  certificate: X509Certificate;
  hash: HashName;
  /** What the key signed, and what the audit trail records. */
  signedDigest: Buffer;
  /** The hash of the content, as the signature states it. */
  contentDigest: Buffer;
  /** The certificate's key made the signature. */
  verifies: boolean;
  /** The content has that hash. Unknown for a detached signature whose content was not given. */
  intact: boolean | undefined;
  /** The signed file as it was before, unless the signature is detached. */
  original: Buffer | undefined;
}

/**
 * Leads from a CAdES, XAdES or JAdES signature that this engine made to what was approved. It is no validator:
 * it judges neither trust nor time stamps.
 */
export function readSignatures(signed: Uint8Array, detachedContent?: Content): FoundSignature[] {
  const { format, found } = readOr(
    () => find(Buffer.from(signed.buffer, signed.byteOffset, signed.byteLength)),
    () => unfitDocument('its signature is malformed'),
  );
  return found.map(({ certificate, hash, signedBytes, verifies, contentDigest, content, original }) => {
    const covered = content ?? detachedContent;
    return {
      format,
      certificate: certificate.x509,
      hash: hash.name,
      signedDigest: digestOf(hash, signedBytes),
      contentDigest,
      verifies,
      intact: covered && hashing(hash, sourceOf(covered).pieces()).digest().equals(contentDigest),
      original: original ?? content,
    };
  });
}

function find(bytes: Buffer): { format: FoundSignature['format']; found: Found[] } {
  if (bytes[0] === TAG.sequence) {
    const data = readSignedData(bytes);
    const { content } = contentOf(data);
    return { format: 'CAdES', found: signersOf(data).map((signer) => ({ ...signer, content })) };
  }
  if (bytes.toString('utf8', 0, 1024).trimStart().startsWith('<'))
    return { format: 'XAdES', found: findXadesSignatures(bytes) };
  const jws = readJws(bytes);
  if (!jws) throw unfitDocument('it is not a CAdES, XAdES or JAdES signature');
  return { format: 'JAdES', found: findJadesSignatures(jws) };
}
