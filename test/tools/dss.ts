import { fileURLToPath } from 'node:url';
import { mavenClasspath, QUICK_JVM, requireJava } from './java.ts';
import { run, withFiles } from './run.ts';

export interface DssVerdict {
  /** Such as `PAdES-BASELINE-B`. */
  format: string;
  /** `TOTAL_PASSED`, `INDETERMINATE` or `TOTAL_FAILED`. */
  indication: string;
  /** Why it did not pass. */
  subIndication?: string;
}

const program = fileURLToPath(new URL('dss/Validate.java', import.meta.url));

/** The verdict of the European Commission's DSS on each signature, with the CA as the only trust anchor. */
export async function validateWithDss(pdf: Uint8Array, caPem: string): Promise<DssVerdict[]> {
  const java = await requireJava();
  const args = [...QUICK_JVM, '-cp', await mavenClasspath('dss'), program, 'document.pdf', 'ca.pem'];
  const output = await withFiles({ 'document.pdf': pdf, 'ca.pem': caPem }, (cwd) => run(java, args, { cwd }));
  return [...output.matchAll(/^signature (\S+) (\S+) (\S*)$/gm)].map(
    ([, format = '', indication = '', subIndication]) => ({
      format,
      indication,
      ...(subIndication && { subIndication }),
    }),
  );
}
