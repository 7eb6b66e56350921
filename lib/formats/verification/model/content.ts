import { createHash } from 'node:crypto';
import { charge } from '../../../basics/work-budget.ts';
import { documentLimits } from '../../documents/model/limits.ts';
import { allBytes, type Source } from '../../pdf/reading/source.ts';
import { remembered } from '../../revocation/sources.ts';
import { Obstacle } from './problems.ts';

/** The largest document that we put into a signature, in base64 and with its validation data. */
const MOST_BYTES_IN_MEMORY = 2 * documentLimits.embeddedBytes;

export type Pieces = Iterable<Uint8Array | string>;

export function digestOfPieces(hash: string, ...parts: Pieces[]): Buffer {
  const state = createHash(hash);
  for (const part of parts) {
    for (const piece of part) {
      charge('byte', piece.length);
      state.update(piece);
    }
  }
  return state.digest();
}

/** Several signers and time stamps ask for the same digest. */
export function digestsOf(pieces: () => Pieces): (hash: string) => Buffer {
  const digests = new Map<string, Buffer>();
  return (hash) => remembered(digests, hash, () => digestOfPieces(hash, pieces()));
}

export function wholeOf(source: Source): Buffer {
  if (source.length > MOST_BYTES_IN_MEMORY) {
    throw new Obstacle('unsupported', `it has to be read whole, and is over ${MOST_BYTES_IN_MEMORY / 2 ** 20} MiB`);
  }
  charge('byte', source.length);
  return source.isInMemory ? source.read(0, source.length) : allBytes(source);
}
