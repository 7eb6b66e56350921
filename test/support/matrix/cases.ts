import {
  hashAlgorithms,
  type KeySpecName,
  type SignatureAlgorithm,
} from '../../../lib/basics/algorithms/algorithms.ts';
import {
  type Envelope,
  type Format,
  formatNames,
  formats,
  type Level,
  levels,
} from '../../../lib/formats/documents/model/support.ts';

export interface MatrixKey {
  keySpec: KeySpecName;
  algorithm: SignatureAlgorithm;
}

export const matrixKeys = {
  ECDSA: { keySpec: 'ECC_NIST_P256', algorithm: { scheme: 'ecdsa', hash: hashAlgorithms.sha256 } },
  RSA: { keySpec: 'RSA_2048', algorithm: { scheme: 'pkcs1', hash: hashAlgorithms.sha256 } },
  PSS: { keySpec: 'RSA_2048', algorithm: { scheme: 'pss', hash: hashAlgorithms.sha384 } },
} satisfies Record<string, MatrixKey>;

export interface MatrixCase extends MatrixKey {
  title: string;
  format: Format;
  level: Level;
  /** Absent when only a digest is sent. */
  envelope?: Envelope;
}

function matrixCase(format: Format, level: Level, envelope: Envelope | undefined, turn: number): MatrixCase {
  const [name, key] = Object.entries(matrixKeys)[turn % 3];
  return { title: `${format} ${level}, ${envelope ?? 'from a digest'}, ${name}`, format, level, envelope, ...key };
}

/** Each format at each level, with its default envelope. The keys take turns, so that each format meets each. */
export const sixteenCases = formatNames.flatMap((format, row) =>
  levels.map((level, column) => matrixCase(format, level, formats[format].envelopes[0], row + column)),
);

/** The other envelopes, at the level whose archive time stamp depends most on them. */
export const envelopeCases = formatNames.flatMap((format) =>
  formats[format].envelopes.slice(1).map((envelope, turn) => matrixCase(format, 'B-LTA', envelope, turn)),
);

/** From a digest, at the highest level that each format then reaches. */
export const digestCases = formatNames.map((format) =>
  matrixCase(format, formats[format].digestLevels.at(-1), undefined, 0),
);

export const allCases = [...sixteenCases, ...envelopeCases, ...digestCases];
