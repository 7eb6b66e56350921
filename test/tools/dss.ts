import { fileURLToPath } from 'node:url';
import { mavenClasspath, QUICK_JVM, requireJava } from './java.ts';
import { run, withFiles } from './run.ts';

export interface DssCase {
  signed: Uint8Array;
  /** What a detached signature covers. */
  content?: Uint8Array;
  /** The name by which a detached signature refers to it. */
  contentName?: string;
  /** One certificate each, in PEM or DER. */
  anchors: (string | Uint8Array)[];
  /** No source at all, the addresses that the certificates name if they are on loopback, or these CRLs. */
  revocation: 'none' | 'loopback' | Uint8Array[];
  /** The validation date. The default is now. */
  at?: Date;
}

export interface DssVerdict {
  /** Such as `PAdES-BASELINE-B`. */
  format: string;
  /** `TOTAL_PASSED`, `INDETERMINATE` or `TOTAL_FAILED`. */
  indication: string;
  /** Why it did not pass. */
  subIndication?: string;
  /** A time stamp that fails leaves the format and the indication as they are, so a test must look here too. */
  timestamps: {
    type: 'SIGNATURE_TIMESTAMP' | 'ARCHIVE_TIMESTAMP' | 'DOCUMENT_TIMESTAMP';
    indication: string;
    warnings: string[];
  }[];
  errors: string[];
  warnings: string[];
  /** Where an XAdES or JAdES signature departs from its schema. */
  structureFaults: string[];
  commitments: string[];
  roles: string[];
  reason?: string;
  city?: string;
  policy?: string;
  /** The DocMDP permission of a signature that certifies a PDF. */
  certifies?: number;
}

/**
 * The verdict of the European Commission's DSS, under its default policy, on each signature of each case.
 * Starting it takes seconds, so give it many cases at once.
 */
export async function validateAllWithDss(cases: DssCase[]): Promise<DssVerdict[][]> {
  const program = fileURLToPath(new URL('dss/Report.java', import.meta.url));
  const args = [...QUICK_JVM, '-cp', await mavenClasspath('dss'), program, ...cases.map((_, index) => `${index}`)];
  const files = cases.flatMap((each, index) => filesOf(each).map(([name, bytes]) => [`${index}/${name}`, bytes]));
  const output = await withFiles(Object.fromEntries(files), async (cwd) => run(await requireJava(), args, { cwd }));
  const reports = [...output.matchAll(/^report (.*)$/gm)].map(([, json]) => JSON.parse(json).signatures);
  if (reports.length !== cases.length) throw new Error(`DSS did not report on every case:\n${output}`);
  return reports;
}

/** One file, with the CA as the only trust anchor, and by default with its revocation services on loopback. */
export async function validateWithDss(signed: Uint8Array, caPem: string, more: Partial<DssCase> = {}) {
  const [verdicts] = await validateAllWithDss([{ signed, anchors: [caPem], revocation: 'loopback', ...more }]);
  return verdicts;
}

function filesOf({ signed, content, contentName = 'document', anchors, revocation, at }: DssCase) {
  const crls = Array.isArray(revocation) ? revocation : [];
  return [
    ['signed', signed],
    ...anchors.map((anchor, index) => [`anchors/${index}`, anchor]),
    ...crls.map((crl, index) => [`crls/${index}`, crl]),
    ...(content ? [[`content/${contentName}`, content]] : []),
    ...(revocation === 'loopback' ? [['loopback', '']] : []),
    ...(at ? [[`at/${at.getTime()}`, '']] : []),
  ];
}
