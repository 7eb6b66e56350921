/** The bytes of a document, wherever they are. Nothing here needs all of them in memory at once. */
export interface Source {
  readonly length: number;
  /** Reading it costs nothing, so it needs no buffer. */
  readonly isInMemory?: boolean | undefined;
  /** From `start` up to before `end`, or up to the end of the source. */
  read(start: number, end: number): Buffer;
  /** All the bytes in order. A piece may be overwritten when the next one is taken. */
  pieces(): Iterable<Buffer>;
}

const BLOCK_BYTES = 8 * 1024;
const BLOCKS_KEPT = 512;

export function bytesSource(bytes: Uint8Array): Source {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  return {
    length: buffer.length,
    isInMemory: true,
    read: (start, end) => buffer.subarray(start, end),
    pieces: () => [buffer],
  };
}

export function appended(source: Source, tail: Buffer): Source {
  const seam = source.length;
  return {
    length: seam + tail.length,
    isInMemory: source.isInMemory,
    read(start, end) {
      if (end <= seam) return source.read(start, end);
      const rest = tail.subarray(Math.max(0, start - seam), end - seam);
      return start >= seam ? rest : Buffer.concat([source.read(start, seam), rest]);
    },
    *pieces() {
      yield* source.pieces();
      yield tail;
    },
  };
}

export function firstBytes(source: Source, length: number): Source {
  return {
    length,
    isInMemory: source.isInMemory,
    read: (start, end) => source.read(Math.min(start, length), Math.min(end, length)),
    pieces: () => piecesInRange(source, [0, length]),
  };
}

/** `range` holds pairs of a start and a length, in ascending order. */
export function* piecesInRange(source: Source, range: number[]): Generator<Buffer> {
  let offset = 0;
  for (const piece of source.pieces()) {
    for (let pair = 0; pair < range.length; pair += 2) {
      const [start = 0, length = 0] = range.slice(pair, pair + 2);
      yield piece.subarray(Math.max(0, start - offset), Math.max(0, start + length - offset));
    }
    offset += piece.length;
  }
}

export function allBytes(source: Source): Buffer<ArrayBuffer> {
  const bytes = Buffer.alloc(source.length);
  let filled = 0;
  for (const piece of source.pieces()) filled += piece.copy(bytes, filled);
  return bytes;
}

/** A parser makes many small reads close to each other, and this answers most of them from memory. */
export function buffered(source: Source): Source {
  if (source.isInMemory) return source;
  const blocks = new Map<number, Buffer>();
  return {
    length: source.length,
    pieces: () => source.pieces(),
    read(start, end) {
      const first = start - (start % BLOCK_BYTES);
      if (end > first + BLOCK_BYTES) return source.read(start, end);
      if (blocks.size > BLOCKS_KEPT) blocks.clear();
      const block = blocks.get(first) ?? source.read(first, first + BLOCK_BYTES);
      blocks.set(first, block);
      return block.subarray(start - first, end - first);
    },
  };
}
