import { X509Certificate } from 'node:crypto';

const PEM_CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** One certificate in DER, or any number in PEM, as a user keeps those they trust. Undefined if it is neither. */
export function readTrustFile(file: string | Uint8Array): Buffer[] | undefined {
  try {
    const bytes = Buffer.from(file);
    // Without its zero bytes, the UTF-16 that Windows tools write is ASCII. OpenSSL takes no lone CR.
    const blocks = bytes.toString('latin1').replaceAll('\0', '').replace(/\r\n?/g, '\n').match(PEM_CERTIFICATE);
    return (blocks ?? [bytes]).map((each) => new X509Certificate(each).raw);
  } catch {
    return undefined;
  }
}
