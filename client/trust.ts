import { readTrustFile } from '../lib/formats/certificates/reading/trust-files.ts';
import { badInput } from './api/errors.ts';

/** Every certificate in the option `trust`, in DER. */
export function readTrust(files: (string | Uint8Array)[] = []): Buffer[] {
  return [files].flat().flatMap((file) => {
    const certificates = readTrustFile(file);
    if (!certificates) throw badInput('A certificate to trust is neither in PEM nor in DER.');
    return certificates;
  });
}
