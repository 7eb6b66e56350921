import { invalidParameter, Refusal } from '../../../basics/errors.ts';

// A file may hold a private key, so no refusal quotes it or carries a parser's error as its cause.

export function badFile(cause: string): Refusal {
  return invalidParameter('certificate', cause);
}

export function damagedFile(): Refusal {
  return badFile('the file is truncated or damaged. Download it from the CA again, and send it unchanged');
}

export function privateKeyInFile(): Refusal {
  return badFile(
    'the file holds a private key, or is a PKCS#12 key store. Nothing was stored. Send the certificates alone',
  );
}

export function fileTooLarge(cause: string): Refusal {
  const message = `The certificate file ${cause}. Send only the signer's certificate and its issuers.`;
  return new Refusal('too_large', message, { field: 'certificate' });
}
