import { requireCommand } from './commands.ts';
import { run, withFiles } from './run.ts';

export interface PdfsigReport {
  signatures: { valid: boolean; trusted: boolean }[];
  text: string;
}

const NO_SIGNATURES = 2;

/**
 * Poppler's verdict, with the CA as a trust anchor. Its exit code says nothing about validity, so the text is read.
 * Version 22.12 distrusts every second signature by one certificate in a file, so sign again with another one.
 */
export async function pdfsig(pdf: Uint8Array, caPem: string): Promise<PdfsigReport> {
  const certutil = await requireCommand('certutil', 'libnss3-tools');
  const command = await requireCommand('pdfsig', 'poppler-utils');
  const text = await withFiles({ 'document.pdf': pdf, 'ca.pem': caPem }, async (cwd) => {
    const database = `sql:${cwd}`;
    await run(certutil, ['-N', '-d', database, '--empty-password']);
    await run(certutil, ['-A', '-d', database, '-n', 'Test CA', '-t', 'CT,C,C', '-a', '-i', 'ca.pem'], { cwd });
    // With -no-ocsp nothing is ever trusted. Test certificates name no responder, so none is asked.
    return run(command, ['-nssdir', database, 'document.pdf'], { cwd, exitCodes: [0, 1, NO_SIGNATURES] });
  });
  const signatures = text
    .split(/^Signature #\d+:$/m)
    .slice(1)
    .map((section) => ({
      valid: /^ {2}- Signature Validation: Signature is Valid\.$/m.test(section),
      trusted: /^ {2}- Certificate Validation: Certificate is Trusted\.$/m.test(section),
    }));
  return { signatures, text };
}
