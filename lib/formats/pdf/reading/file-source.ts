import { createHash } from 'node:crypto';
import { type BigIntStats, closeSync, fstatSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { Refusal } from '../../../basics/errors.ts';
import { bytesSource, type Source } from './source.ts';

const PIECE_BYTES = 1024 * 1024;

const versionOf = ({ dev, ino, size, mtimeNs }: BigIntStats) => [dev, ino, size, mtimeNs].join();
const changed = () => new Refusal('conflict', 'the file changed while it was being signed');

/**
 * A file that is read in pieces, and is open only during a read. A change shows in its size or time, or else in its
 * hash: every pass over the whole file ends in an error unless it gave the same bytes as the first.
 */
export function fileSource(path: string): Source {
  const stats = statSync(path, { bigint: true });
  // A pipe can be read only once.
  if (!stats.isFile()) return bytesSource(readFileSync(path));
  const length = Number(stats.size);
  let firstHash: string | undefined;

  function fill(buffer: Buffer, start: number): Buffer {
    const file = openSync(path, 'r');
    try {
      for (let filled = 0; filled < buffer.length; ) {
        const count = readSync(file, buffer, filled, buffer.length - filled, start + filled);
        if (count === 0) throw changed();
        filled += count;
      }
      if (versionOf(fstatSync(file, { bigint: true })) !== versionOf(stats)) throw changed();
      return buffer;
    } finally {
      closeSync(file);
    }
  }

  return {
    length,
    read: (start, end) => fill(Buffer.allocUnsafe(Math.max(0, Math.min(end, length) - start)), start),
    *pieces() {
      const buffer = Buffer.allocUnsafe(Math.min(length, PIECE_BYTES));
      const hash = createHash('sha256');
      for (let start = 0; start < length; start += PIECE_BYTES) {
        const piece = fill(buffer.subarray(0, length - start), start);
        hash.update(piece);
        yield piece;
      }
      const thisHash = hash.digest('hex');
      firstHash ??= thisHash;
      if (thisHash !== firstHash) throw changed();
    },
  };
}
