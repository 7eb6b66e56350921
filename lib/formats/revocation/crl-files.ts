import { TAG } from '../asn1/der.ts';
import { fieldsOf, isTime, MalformedDer, readDer } from '../asn1/der-reader.ts';

const PEM_CRL = /-----BEGIN X509 CRL-----([^-]+)-----END/g;

/** One CRL in DER, or any number in PEM. Undefined if it is neither. */
export function crlsInFile(file: Buffer): Buffer[] | undefined {
  // Without its zero bytes, the UTF-16 that Windows tools write is ASCII.
  const blocks = () => [...file.toString('latin1').replaceAll('\0', '').matchAll(PEM_CRL)];
  const crls = file[0] === TAG.sequence ? [file] : blocks().map(([, text = '']) => Buffer.from(text, 'base64'));
  try {
    // A certificate looks much the same, but has its times one level deeper.
    return crls.length > 0 && crls.every((crl) => fieldsOf(fieldsOf(readDer(crl))[0]).some(isTime)) ? crls : undefined;
  } catch (error) {
    if (error instanceof MalformedDer) return undefined;
    throw error;
  }
}
