import { beforeAll, expect, it } from 'vitest';
import { reaches } from '../../../lib/formats/documents/model/support.ts';
import { type DssCase, type DssVerdict, validateAllWithDss } from '../../tools/dss.ts';
import { verifyWithJose, verifyWithOpenSsl, verifyWithXmlsec } from '../../tools/format-verifiers.ts';
import { pdfsig } from '../../tools/pdfsig.ts';
import { validateWithPyHanko } from '../../tools/pyhanko.ts';
import { allCases, type MatrixCase } from './cases.ts';
import { type SignedCase, type SigningPath, signCase } from './sign.ts';

/**
 * Declares the tests that every way to a signature must pass. Call it inside a `describe`. `start` runs once, after
 * the hooks that were declared before, and the CA's services must stay up until the tests end.
 */
export function itSignsTheMatrix(start: () => SigningPath | Promise<SigningPath>, cases = allCases): void {
  const results = new Map<MatrixCase, SignedCase & { now?: DssVerdict[]; afterExpiry?: DssVerdict[] }>();
  const archived = cases.filter(({ level }) => level === 'B-LTA');
  let path: SigningPath;

  beforeAll(async () => {
    path = await start();
    for (const each of cases) results.set(each, await signCase(path, each));
    // From B-LT on, a signature must hold all that a validator needs.
    const dssCase = (each: MatrixCase): DssCase => ({
      ...results.get(each),
      anchors: [path.caPem],
      revocation: reaches(each.level, 'B-LT') ? 'none' : 'loopback',
    });
    const later = archived.map((each) => ({ ...dssCase(each), at: path.afterExpiry }));
    const reports = await validateAllWithDss([...cases.map(dssCase), ...later]);
    for (const each of cases) results.get(each).now = reports.shift();
    for (const each of archived) results.get(each).afterExpiry = reports.shift();
  });

  const titled = (list: MatrixCase[]) => list.map((each) => [each.title, each] as const);

  it.each(titled(cases))('DSS passes %s', (_, each) => {
    expect(results.get(each).now).toMatchObject(expectedVerdicts(each));
    expect(results.get(each).now.map(({ certifies }) => certifies)).toContain(
      each.envelope === 'Certification' ? 2 : undefined,
    );
  });

  it.each(titled(archived))("DSS passes %s once the signer's certificate has expired", (_, each) => {
    expect(results.get(each).afterExpiry).toMatchObject(expectedVerdicts(each));
  });

  it.each(titled(cases.filter(hasSecondVerifier)))('a second verifier passes %s', (_, each) =>
    secondVerifiers[each.format](results.get(each), path.caPem, each),
  );
}

export function expectedVerdicts({ format, level, envelope }: Pick<MatrixCase, 'format' | 'level' | 'envelope'>) {
  const types = [
    ...(reaches(level, 'B-T') ? ['SIGNATURE_TIMESTAMP'] : []),
    ...(level === 'B-LTA' ? [format === 'PAdES' ? 'DOCUMENT_TIMESTAMP' : 'ARCHIVE_TIMESTAMP'] : []),
  ];
  // DSS only warns when an archive time stamp of CAdES misses what it should cover.
  const warnings = expect.not.arrayContaining([expect.stringContaining('ats-hash-index')]);
  const verdict = {
    format: `${format}-BASELINE-${level.slice(2)}`,
    indication: 'TOTAL_PASSED',
    timestamps: types.map((type) => ({ type, indication: 'PASSED', warnings })),
    errors: [],
    structureFaults: [],
  };
  return Array(envelope === 'Parallel' ? 2 : 1).fill(verdict);
}

/** jose cannot follow a detached JAdES to its content, and Debian's xmlsec1 has no PSS. */
function hasSecondVerifier({ format, envelope, algorithm }: MatrixCase): boolean {
  if (format === 'JAdES') return envelope === 'Attached' || envelope === 'Parallel';
  return !(format === 'XAdES' && algorithm.scheme === 'pss');
}

const secondVerifiers = {
  async PAdES({ original, signed }: SignedCase, caPem: string) {
    const [poppler, pyHanko] = await Promise.all([pdfsig(signed, caPem), validateWithPyHanko(signed, caPem)]);
    expect(poppler.signatures[0], poppler.text).toMatchObject({ valid: true, trusted: true });
    expect(pyHanko).toMatchObject([{ valid: true, trusted: true, accepted: true }]);
    expect(signed.subarray(0, original.length)).toEqual(original);
  },
  async CAdES({ original, signed, content }: SignedCase, caPem: string) {
    expect(await verifyWithOpenSsl(signed, caPem, content)).toEqual(original);
  },
  async XAdES({ original, signed, content }: SignedCase, caPem: string, { envelope }: MatrixCase) {
    await expect(verifyWithXmlsec(signed, caPem, content)).resolves.toBeUndefined();
    if (envelope !== 'Enveloped') return;
    expect(signed.toString().replace(/<ds:Signature .*<\/ds:Signature>/s, '')).toBe(original.toString());
  },
  async JAdES({ original, signed }: SignedCase, _caPem: string, { envelope, level }: MatrixCase) {
    expect(await verifyWithJose(signed)).toEqual(Array(envelope === 'Parallel' ? 2 : 1).fill(original));
    expect(signed.toString().startsWith('{')).toBe(envelope === 'Parallel' || level !== 'B-B');
  },
};
