import { limits } from '../../../basics/limits.ts';
import { readOr } from '../../asn1/der-reader.ts';
import { loadPublicKey } from '../building/signer.ts';
import { commonNameOf, formatName } from '../names/format-name.ts';
import type { CertificateChain } from '../reading/types.ts';
import { buildChain } from './chain.ts';
import { certificatesIn } from './file-contents.ts';
import { damagedFile, fileTooLarge } from './file-refusals.ts';
import type { ParsedCertificate } from './parsed-certificate.ts';

/**
 * Finds the chain for `publicKey` (SubjectPublicKeyInfo, in DER) in a file from a CA.
 * Dates are not enforced here, so that a certificate can be imported before its first day.
 * `warnings` learns of the certificates that were left out.
 */
export function readCertificateChain(
  file: Uint8Array,
  publicKey: Uint8Array,
  warnings?: Set<string>,
): CertificateChain {
  if (file.length > limits.certificateFileBytes) throw fileTooLarge(`is over ${limits.certificateFileBytes} bytes`);
  const inFile = readOr(() => certificatesIn(file), damagedFile);
  const chain = buildChain(inFile, loadPublicKey(publicKey));
  for (const { x509, serialNumber } of inFile.filter((certificate) => !chain.includes(certificate))) {
    const name = (x509.subject ?? '').replaceAll('\n', ', ').slice(0, limits.nameLength);
    warnings?.add(
      `The certificate ${name} (serial number ${serialNumber}) is not part of the chain, and was left out.`,
    );
  }
  const certificates = chain.map(({ x509 }) => x509.raw);
  if (certificates.reduce((bytes, { length }) => bytes + length, 0) > limits.chainBytes) {
    throw fileTooLarge(`holds a chain of over ${limits.chainBytes} bytes`);
  }
  const [{ serialNumber, notBefore, notAfter }] = chain;
  return { certificates, ...readOr(() => namesOf(chain[0]), damagedFile), serialNumber, notBefore, notAfter };
}

function namesOf({ subject, issuer }: ParsedCertificate) {
  const commonName = commonNameOf(subject);
  return { subjectDN: formatName(subject), issuerDN: formatName(issuer), ...(commonName && { commonName }) };
}
